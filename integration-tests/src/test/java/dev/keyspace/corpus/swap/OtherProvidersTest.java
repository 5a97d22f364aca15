package dev.keyspace.corpus.swap;

import static dev.keyspace.corpus.swap.SwappedApplication.customizer;
import static dev.keyspace.corpus.swap.SwappedApplication.lines;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cloud.context.environment.EnvironmentManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

/** Keyspace in an application that has the real beans of other providers, or Spring Cloud. */
@ExtendWith(OutputCaptureExtension.class)
class OtherProvidersTest {
    private final ApplicationContextRunner runner = new SwappedApplication().runner();

    @Configuration(proxyBeanMethods = false)
    static class LeftOver {
        @Bean
        Caffeine<Object, Object> builder() {
            return Caffeine.newBuilder().maximumSize(100).expireAfterWrite(Duration.ofHours(1));
        }

        @Bean
        Cache logins() {
            return new CaffeineCache("logins", Caffeine.newBuilder().build());
        }

        @Bean
        RedisCacheConfiguration redis() {
            return RedisCacheConfiguration.defaultCacheConfig()
                    .entryTtl(Duration.ofMinutes(5))
                    .disableCachingNullValues();
        }
    }

    @Test
    void whatIsNotTakenOverGetsOneWarningWithTheYaml(CapturedOutput output) {
        runner.withUserConfiguration(LeftOver.class)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(lines(output, "WARN"))
                .satisfiesExactlyInAnyOrder(
                        line -> assertThat(line).contains("builder", "keyspace.defaults: {max-entries: 100, ttl: 1h}"),
                        line -> assertThat(line).contains("keyspace.caches[logins]: {ttl:"),
                        line -> assertThat(line).contains("'redis'", "keyspace.defaults.cache-null-values: false"));
    }

    @Test
    void aCustomizerOfAnotherManagerMayHideAnExpiry(CapturedOutput output) {
        String type = "CacheManagerCustomizer";
        runner.withInitializer(customizer("theirs", type, (CacheManager manager) -> {}, CaffeineCacheManager.class))
                .withInitializer(customizer("anyones", type, (CacheManager manager) -> {}, CacheManager.class))
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(output)
                .contains("'theirs', so these caches now have none: 'prices', 'users'.")
                .doesNotContain("anyones");
    }

    static class NamedWithTtl {
        @Cacheable({"orders#30m", "carts#600", "set#1h", "shard#1"})
        public int find() {
            return 1;
        }
    }

    @Test
    void aTtlInANameGetsOneWarning(CapturedOutput output) {
        runner.withBean(NamedWithTtl.class)
                .withPropertyValues("keyspace.defaults.ttl=1d", "keyspace.caches[set#1h].ttl=1h")
                .run(context ->
                        assertThat(context.getBean(NamedWithTtl.class).find()).isOne());
        assertThat(lines(output, "WARN"))
                .singleElement()
                .asString()
                .contains("do not have it: 'carts#600', 'orders#30m'.", "\"[orders#30m]\": {ttl:");
    }

    @Test
    void aBareNumberInANameThatCodeMakesIsNoTtl(CapturedOutput output) {
        runner.run(context -> {
            context.getBean(CacheManager.class).getCache("tenant#42");
            context.getBean(CacheManager.class).getCache("tenant#42#30m");
        });
        assertThat(lines(output, "WARN")).singleElement().asString().contains("do not have it: 'tenant#42#30m'.");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            spring.cache.type=simple   | spring.cache.type is 'simple'.
            keyspace.enabled=false     | keyspace.enabled is false.
            spring.cache.type=keyspace | the application has its own CacheManager: the bean 'mine'.
            """)
    void backingOffNamesTheCause(String property, String cause, CapturedOutput output) {
        runner.withBean("mine", CaffeineCacheManager.class)
                .withPropertyValues(property)
                .run(context -> assertThat(context).doesNotHaveBean(KeyspaceCacheManager.class));
        assertThat(lines(output, "backs off")).singleElement().asString().contains("INFO", "because " + cause);
    }

    @Test
    void backingOffNamesAResolver(CapturedOutput output) {
        runner.withBean(
                        "cacheResolver",
                        SimpleCacheResolver.class,
                        () -> new SimpleCacheResolver(new CaffeineCacheManager()))
                .withBean("mine", CaffeineCacheManager.class)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(output).contains("backs off, because the application has the bean 'cacheResolver'.");
    }

    static class NeedsJCache {
        NeedsJCache(javax.cache.CacheManager manager) {
            manager.getCacheNames();
        }
    }

    @Test
    void aMissingJCacheManagerIsExplained(CapturedOutput output) {
        SpringApplicationBuilder application = new SpringApplicationBuilder(
                        SwappedApplication.CachingEnabled.class, KeyspaceConfiguration.class, NeedsJCache.class)
                .web(WebApplicationType.NONE);
        assertThatThrownBy(application::run).hasMessageContaining("javax.cache.CacheManager");
        assertThat(output).contains("while Keyspace is the cache provider", "Caching.getCachingProvider()");
    }

    @Test
    void springCloudsRefreshAppliesWhatCanChangeLive(CapturedOutput output) {
        runner.withBean(EnvironmentManager.class).run(context -> {
            Keyspace keyspace = context.getBean(KeyspaceCacheManager.class).keyspace();
            EnvironmentManager environment = context.getBean(EnvironmentManager.class);
            keyspace.reconfigure(settings -> settings.withSamples(9));
            environment.setProperty("keyspace.maxmemory", "2mb");
            environment.setProperty("keyspace.defaults.ttl", "1m");
            environment.setProperty("keyspace.maxmemory", "lots");
            assertThat(keyspace.settings())
                    .isEqualTo(KeyspaceSettings.defaults().withSamples(9).withMaxmemory(2 << 20));
            assertThat(output).contains("only after a restart: keyspace.defaults.ttl", "keeps its settings");
        });
    }
}
