package dev.keyspace.spring.autoconfigure;

import static dev.keyspace.spring.Contexts.manager;
import static dev.keyspace.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.RemovalListener;
import dev.keyspace.Sizer;
import dev.keyspace.TtlFunction;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.ClassUtils;

@ExtendWith(OutputCaptureExtension.class)
class AutoConfigurationTest {
    @Test
    void providesTheManagerAndLogsItsSettings(CapturedOutput output) {
        runner().withPropertyValues(
                        "keyspace.maxmemory=8mb", "keyspace.caches.users.ttl=90s", "spring.cache.cache-names=a,b")
                .run(context -> assertThat(context.getBean(CacheManager.class).getCacheNames())
                        .containsExactly("a", "b", "users"));
        assertThat(output).containsOnlyOnce("Keyspace started").contains("maxmemory=8mb", "'users'{ttl=1m30s}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "spring.cache.type=none",
                "spring.cache.type=caffeine",
                "spring.cache.type=SIMPLE",
                "keyspace.enabled=false"
            })
    void backsOffForAnotherChoice(String choice) {
        runner().withPropertyValues(choice)
                .run(context ->
                        assertThat(context.getBean(CacheManager.class)).isNotInstanceOf(KeyspaceCacheManager.class));
    }

    @Test
    void backsOffForTheApplicationsOwnManagerAndSaysSo(CapturedOutput output) {
        runner().withBean(ConcurrentMapCacheManager.class)
                .withPropertyValues("keyspace.hz=20")
                .run(context -> assertThat(context).doesNotHaveBean(KeyspaceCacheManager.class));
        Contexts.withoutCaching()
                .withPropertyValues("keyspace.hz=20")
                .run(context -> assertThat(context).doesNotHaveBean(CacheManager.class));
        assertThat(output).contains("no effect, because the application has its own CacheManager", "@EnableCaching");
    }

    @Test
    void importingTheConfigurationOverridesATestSlicesChoiceOfNone() {
        runner().withUserConfiguration(KeyspaceConfiguration.class)
                .withPropertyValues("spring.cache.type=none")
                .run(context ->
                        assertThat(context.getBean(CacheManager.class)).isInstanceOf(KeyspaceCacheManager.class));
    }

    @Test
    void startsWithoutMicrometerAndActuator() {
        runner().withClassLoader(new FilteredClassLoader("io.micrometer.core", "org.springframework.boot.actuate"))
                .run(context -> assertThat(context)
                        .hasSingleBean(KeyspaceCacheManager.class)
                        .doesNotHaveBean("keyspaceMeters"));
    }

    @Test
    void aWrongSettingStopsStartUpWithAnAnalysis(CapturedOutput output) {
        SpringApplicationBuilder application = new SpringApplicationBuilder(
                        Contexts.CachingEnabled.class, KeyspaceConfiguration.class)
                .web(WebApplicationType.NONE);
        assertThatThrownBy(
                        () -> application.run("--keyspace.polcy=allkeys-lfu", "--spring.main.lazy-initialization=true"))
                .hasRootCauseInstanceOf(InvalidSettingException.class);
        assertThat(output)
                .contains(
                        "APPLICATION FAILED TO START",
                        "keyspace.polcy",
                        "commandLineArgs",
                        "nearest valid name is keyspace.policy");
    }

    @Test
    void warnsOfSettingsThatCannotWork(CapturedOutput output) {
        runner().withPropertyValues("keyspace.policy=volatile-lru", "keyspace.caches.a.ttl=1s")
                .run(context -> manager(context));
        assertThat(output).doesNotContain("no cache has a ttl");
        runner().withPropertyValues("keyspace.policy=volatile-lru", "spring.cache.caffeine.spec=maximumSize=5")
                .run(context -> manager(context));
        assertThat(output).contains("no cache has a ttl", "spring.cache.caffeine.spec has no effect");
    }

    @Test
    @SuppressWarnings("unchecked")
    void appliesBootsCustomizers() {
        Class<Object> type = (Class<Object>) ClassUtils.resolveClassName(
                Contexts.BOOT_4
                        ? "org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer"
                        : "org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer",
                null);
        Object customizer =
                Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    if (method.getName().equals("customize")) {
                        return ((KeyspaceCacheManager) arguments[0]).getCache("customized");
                    }
                    return method.invoke(type, arguments);
                });
        runner().withBean(type, () -> customizer)
                .run(context -> assertThat(manager(context).getCacheNames()).containsExactly("customized"));
    }

    @Test
    void twoContextsShareNothing() {
        runner().run(first -> {
            manager(first).getCache("c").put("k", "first");
            runner().run(second ->
                    assertThat(manager(second).getCache("c").get("k")).isNull());
            assertThat(manager(first).getCache("c").get("k", String.class)).isEqualTo("first");
        });
    }

    static class Heavy {
        final byte[] data = new byte[1_000_000];

        Supplier<Integer> callback() {
            return () -> data.length;
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class Extensions {
        @Bean
        Heavy heavy() {
            return new Heavy();
        }

        @Bean
        Sizer uuids() {
            return object -> object instanceof UUID ? 7_000 : Sizer.UNKNOWN;
        }

        @Bean
        TtlFunction byKey() {
            return (cache, key, value) -> key instanceof Duration ttl ? ttl : null;
        }

        @Bean
        RemovalListener archive(CacheManager manager) {
            return (cache, key, value, cause) -> manager.getCache("archive").putIfAbsent(key, value);
        }
    }

    @Test
    void beansSizeTimeAndListenAndAreNotCountedThemselves() {
        runner().withUserConfiguration(Extensions.class).run(context -> {
            KeyspaceCache<Object, Object> cache = manager(context).getNativeCache("c");
            cache.put("bean", List.of(context.getBean(Heavy.class).callback(), context.getSourceApplicationContext()));
            cache.put("copy", new Heavy());
            cache.put("custom", UUID.randomUUID());
            cache.put(Duration.ofHours(1), "timed");
            assertThat(cache.inspect("bean").orElseThrow().memoryUsage()).isLessThan(300);
            assertThat(cache.inspect("copy").orElseThrow().memoryUsage()).isGreaterThan(1_000_000);
            assertThat(cache.inspect("custom").orElseThrow().memoryUsage()).isBetween(7_000L, 7_200L);
            assertThat(cache.ttl(Duration.ofHours(1))).isPresent();
            cache.remove("custom");
            Contexts.until(() -> manager(context).getNativeCache("archive").containsKey("custom"));
        });
    }

    @Test
    void aTransactionAwareCacheWaitsForTheCommit() {
        runner().withPropertyValues("keyspace.transaction-aware=true").run(context -> {
            Cache cache = manager(context).getCache("c");
            cache.put("old", 1);
            Cache others = ((TransactionAwareCacheDecorator) cache).getTargetCache();
            TransactionSynchronizationManager.initSynchronization();
            TransactionSynchronizationManager.setActualTransactionActive(true);
            try {
                cache.put("new", 2);
                cache.evict("old");
                assertThat(others.get("new")).isNull();
                assertThat(others.get("old")).isNotNull();
                TransactionSynchronizationManager.getSynchronizations()
                        .forEach(TransactionSynchronization::afterCommit);
            } finally {
                TransactionSynchronizationManager.getSynchronizations()
                        .forEach(each -> each.afterCompletion(TransactionSynchronization.STATUS_COMMITTED));
                TransactionSynchronizationManager.clear();
            }
            assertThat(cache.get("new")).isNotNull();
            assertThat(cache.get("old")).isNull();
        });
    }
}
