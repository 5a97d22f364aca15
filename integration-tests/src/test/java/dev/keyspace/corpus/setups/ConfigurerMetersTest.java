package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.ClassUtils;

/** With the JCache API present, Spring makes a {@code CachingConfigurer} early, and with it all that it injects. */
class ConfigurerMetersTest {
    private static final String BOOT_3_METRICS = "org.springframework.boot.actuate.autoconfigure.metrics.";
    private static final String BOOT_4_METRICS = "org.springframework.boot.micrometer.metrics.autoconfigure.";

    private final ApplicationContextRunner runner =
            new Application().with(Rates.class).withConfiguration(metrics());

    @Configuration(proxyBeanMethods = false)
    static class CountedErrors implements CachingConfigurer {
        private final MeterRegistry registry;

        CountedErrors(MeterRegistry registry) {
            this.registry = registry;
        }

        @Override
        public CacheErrorHandler errorHandler() {
            return new SimpleCacheErrorHandler() {
                @Override
                public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
                    registry.counter("cache.errors").increment();
                }
            };
        }
    }

    static class Rates {
        @Cacheable("rates")
        public String rate(String currency) {
            return "1.1";
        }
    }

    @Test
    void hitsAreMeteredWithoutAConfigurer() {
        runner.run(ConfigurerMetersTest::assertAHitIsMetered);
    }

    @Test
    void hitsAreMeteredWhenAConfigurerInjectsTheRegistry() {
        runner.withUserConfiguration(CountedErrors.class).run(ConfigurerMetersTest::assertAHitIsMetered);
    }

    private static void assertAHitIsMetered(ApplicationContext context) {
        assertThat(context.getBeansOfType(JCacheInterceptor.class)).hasSize(1);
        context.getBean(Rates.class).rate("EUR");
        context.getBean(Rates.class).rate("EUR");

        assertThat(context.getBean(MeterRegistry.class)
                        .find("cache.gets")
                        .tags("cache", "rates", "result", "hit")
                        .functionCounters())
                .as("the meters of hits")
                .singleElement()
                .satisfies(hits -> assertThat(hits.count()).isEqualTo(1));
    }

    private static AutoConfigurations metrics() {
        String prefix = ClassUtils.isPresent(BOOT_4_METRICS + "MetricsAutoConfiguration", null)
                ? BOOT_4_METRICS
                : BOOT_3_METRICS;
        return AutoConfigurations.of(Stream.of(
                        "MetricsAutoConfiguration",
                        "CompositeMeterRegistryAutoConfiguration",
                        "export.simple.SimpleMetricsExportAutoConfiguration")
                .map(name -> ClassUtils.resolveClassName(prefix + name, null))
                .toArray(Class<?>[]::new));
    }
}
