package dev.keyspace.spring.autoconfigure;

import dev.keyspace.spring.KeyspaceCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/**
 * Defines the cache manager from the {@code keyspace.*} properties, without conditions. Import it to get real caching
 * in a test slice, where Boot turns caching off. {@link KeyspaceManagerFactory} lets you name the bean yourself.
 */
@Configuration(proxyBeanMethods = false)
@Import(KeyspaceManagerFactory.class)
public class KeyspaceConfiguration {
    /** Never lazy, so that a wrong setting stops start-up. */
    @Bean
    @org.springframework.context.annotation.Lazy(false)
    KeyspaceCacheManager cacheManager(KeyspaceManagerFactory factory) {
        return factory.create();
    }
}
