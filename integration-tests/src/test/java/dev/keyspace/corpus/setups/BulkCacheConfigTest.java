package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceManagerFactory;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.NamedCacheResolver;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;

/** {@code @CacheableAll} follows its class's {@code @CacheConfig}, so it shares entries with Spring's annotations there. */
class BulkCacheConfigTest {
    private final ApplicationContextRunner runner = new Application().with(Beans.class);

    @Configuration(proxyBeanMethods = false)
    @Import(KeyspaceManagerFactory.class)
    static class Beans {
        @Bean
        @Primary
        KeyspaceCacheManager cacheManager(KeyspaceManagerFactory factory) {
            return factory.create();
        }

        @Bean
        CacheManager otherManager() {
            return new KeyspaceCacheManager(Keyspace.builder().build());
        }

        @Bean
        KeyGenerator prefixedKeys() {
            return (target, method, arguments) -> "product:" + arguments[0];
        }

        @Bean
        CacheResolver archiveResolver(KeyspaceCacheManager manager) {
            return new NamedCacheResolver(manager, "archive");
        }
    }

    /** Each value names the load that gave it. Spring reads {@code @CacheConfig} from the class that declares a method. */
    abstract static class Catalogue {
        private final AtomicInteger loads = new AtomicInteger();

        public abstract Map<String, Integer> products(List<String> ids);

        public abstract void delete(String id);

        Map<String, Integer> load(List<String> ids) {
            int load = loads.incrementAndGet();
            return ids.stream().collect(Collectors.toMap(id -> id, id -> load));
        }
    }

    @CacheConfig(keyGenerator = "prefixedKeys")
    static class WithKeyGenerator extends Catalogue {
        @Override
        @CacheableAll("products")
        public Map<String, Integer> products(List<String> ids) {
            return load(ids);
        }

        @Override
        @CacheEvict("products")
        public void delete(String id) {}
    }

    @CacheConfig(cacheManager = "otherManager")
    static class WithManager extends Catalogue {
        @Override
        @CacheableAll("products")
        public Map<String, Integer> products(List<String> ids) {
            return load(ids);
        }

        @Override
        @CacheEvict("products")
        public void delete(String id) {}
    }

    @CacheConfig(cacheResolver = "archiveResolver")
    static class WithResolver extends Catalogue {
        @Override
        @CacheableAll("products")
        public Map<String, Integer> products(List<String> ids) {
            return load(ids);
        }

        @Override
        @CacheEvict("products")
        public void delete(String id) {}
    }

    @ParameterizedTest
    @ValueSource(classes = {WithKeyGenerator.class, WithManager.class, WithResolver.class})
    void anEvictionInTheSameClassHitsItsEntry(Class<? extends Catalogue> type) {
        runner.withBean(type).run(context -> {
            Catalogue catalogue = context.getBean(type);
            catalogue.products(List.of("tea", "jam"));

            catalogue.delete("tea");

            assertThat(catalogue.products(List.of("tea", "jam"))).containsExactly(entry("tea", 2), entry("jam", 1));
        });
    }
}
