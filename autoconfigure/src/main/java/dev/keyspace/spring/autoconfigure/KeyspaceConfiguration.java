package dev.keyspace.spring.autoconfigure;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.wiring.CallWiring;
import dev.keyspace.spring.internal.wiring.ManagerFactory;
import dev.keyspace.spring.internal.wiring.SharedBeans;
import dev.keyspace.spring.internal.wiring.Snapshots;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Defines the cache manager from the {@code keyspace.*} properties, without conditions. Import it to get real caching
 * in a test slice, where Boot turns caching off, or to run Keyspace beside another cache manager.
 */
@Configuration(proxyBeanMethods = false)
public class KeyspaceConfiguration {
    @Bean
    static SharedBeans keyspaceSharedBeans() {
        return new SharedBeans();
    }

    @Bean
    static CallWiring keyspaceCallWiring() {
        return new CallWiring();
    }

    @Bean
    KeyspaceProperties keyspaceProperties(ConfigurableEnvironment environment) {
        return new KeyspaceProperties(environment);
    }

    @Bean
    Snapshots keyspaceSnapshots(KeyspaceProperties properties) {
        return new Snapshots(properties);
    }

    /** Never lazy, so that a wrong setting stops start-up. */
    @Bean
    @org.springframework.context.annotation.Lazy(false)
    KeyspaceCacheManager cacheManager(KeyspaceProperties properties, Snapshots snapshots, ApplicationContext context) {
        return new ManagerFactory(properties, context).create(snapshots);
    }
}
