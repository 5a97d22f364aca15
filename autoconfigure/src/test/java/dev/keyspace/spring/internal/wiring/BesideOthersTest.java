package dev.keyspace.spring.internal.wiring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceManagerFactory;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.actuate.context.properties.ConfigurationPropertiesReportEndpoint;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;

/** Keyspace behind wrappers and proxies, and beside other managers. */
class BesideOthersTest {
    private static BeanPostProcessor replacing(UnaryOperator<CacheManager> wrap) {
        return new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                return bean instanceof CacheManager manager ? wrap.apply(manager) : bean;
            }
        };
    }

    private static CacheManager proxy(CacheManager manager, boolean ofClass) {
        ProxyFactory factory = new ProxyFactory(manager);
        factory.setProxyTargetClass(ofClass);
        return (CacheManager) factory.getProxy();
    }

    static Stream<UnaryOperator<CacheManager>> wrappers() {
        return Stream.of(CompositeCacheManager::new, manager -> proxy(manager, true), manager -> proxy(manager, false));
    }

    @ParameterizedTest
    @MethodSource("wrappers")
    void metersEndpointAndSnapshotWorkBehindAWrapper(UnaryOperator<CacheManager> wrap, @TempDir Path folder) {
        ApplicationContextRunner runner = Contexts.runner()
                .withBean(BeanPostProcessor.class, () -> replacing(wrap))
                .withPropertyValues(
                        "management.endpoints.web.exposure.include=keyspace",
                        "spring.jmx.enabled=true",
                        "management.endpoints.jmx.exposure.include=keyspace",
                        "keyspace.snapshot.file=" + folder.resolve("file"));
        runner.run(context -> context.getBean(CacheManager.class).getCache("c").put(1, "saved"));
        runner.run(context -> {
            SimpleMeterRegistry registry = new SimpleMeterRegistry();
            context.getBean("keyspaceMeters", MeterBinder.class).bindTo(registry);
            assertThat(context.getBean(CacheManager.class).getCache("c").get(1, String.class))
                    .isEqualTo("saved");
            assertThat(registry.get("cache.gets")
                            .tags("cache", "c", "result", "hit")
                            .functionCounter()
                            .count())
                    .isOne();
            assertThat(context).hasBean("keyspaceEndpoint");
        });
    }

    @Test
    void aManagerWhosePostProcessingFailsIsClosed() {
        AtomicReference<Cache> cache = new AtomicReference<>();
        Contexts.runner()
                .withBean(
                        BeanPostProcessor.class,
                        () -> replacing(manager -> {
                            cache.set(manager.getCache("c"));
                            cache.get().put(1, 1);
                            throw new IllegalStateException("cannot be wrapped");
                        }))
                .run(context -> assertThat(context).hasFailed());
        assertThat(cache.get().get(1)).isNull();
    }

    @Configuration(proxyBeanMethods = false)
    @Import(KeyspaceManagerFactory.class)
    static class Composite {
        @Bean
        CacheManager cacheManager(KeyspaceManagerFactory factory) {
            return new CompositeCacheManager(factory.create().only("near"), new ConcurrentMapCacheManager());
        }
    }

    @Test
    void inACompositeItServesOnlyItsNames() {
        Contexts.runner()
                .withUserConfiguration(Composite.class)
                .withPropertyValues("keyspace.defaults.ttl=1m")
                .run(context -> {
                    CacheManager manager = context.getBean(CacheManager.class);
                    assertThat(((KeyspaceCache<?, ?>) manager.getCache("near").getNativeCache())
                                    .settings()
                                    .ttl())
                            .hasMinutes(1);
                    assertThat(manager.getCache("far")).isInstanceOf(ConcurrentMapCache.class);
                    SimpleMeterRegistry registry = new SimpleMeterRegistry();
                    context.getBean("keyspaceMeters", MeterBinder.class).bindTo(registry);
                    assertThat(registry.find("keyspace.used.memory")
                                    .tag("cache", "near")
                                    .gauge())
                            .isNotNull();
                });
    }

    @Test
    void configpropsShowsTheSettingsInForce() {
        Contexts.runner()
                .withPropertyValues(
                        "keyspace=shop", "keyspace.maxmemory-policy=allkeys-lru", "keyspace.caches[a.B].ttl=90 minutes")
                .run(context -> {
                    var endpoint = new ConfigurationPropertiesReportEndpoint(List.of(), Show.ALWAYS);
                    endpoint.setApplicationContext(context.getSourceApplicationContext());
                    Contexts.manager(context).keyspace().reconfigure(settings -> settings.withSamples(9));
                    Map<String, Object> shown = endpoint.configurationProperties()
                            .getContexts()
                            .get(context.getId())
                            .getBeans()
                            .get("keyspaceSettingsInForce")
                            .getProperties();
                    assertThat(shown).containsEntry("policy", "allkeys-lru").containsEntry("samples", 9);
                    assertThat(shown.get("caches").toString()).contains("a.B={enabled=true, ttl=1h30m");
                });
    }

    @Configuration(proxyBeanMethods = false)
    @Import(KeyspaceManagerFactory.class)
    static class Two {
        @Bean
        @Primary
        CacheManager local(KeyspaceManagerFactory factory) {
            return factory.create();
        }

        @Bean
        CacheManager cacheManager() {
            return new ConcurrentMapCacheManager();
        }
    }

    @Test
    void besideABeanNamedCacheManagerItCanBePrimary() {
        Contexts.runner()
                .withUserConfiguration(Two.class)
                .withPropertyValues("management.endpoints.web.exposure.include=keyspace")
                .run(context -> {
                    assertThat(context.getBean(CacheManager.class)).isInstanceOf(KeyspaceCacheManager.class);
                    assertThat(context).hasBean("keyspaceEndpoint");
                });
    }
}
