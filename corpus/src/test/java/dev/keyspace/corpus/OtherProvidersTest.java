package dev.keyspace.corpus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.cache.CacheManagerCustomizer;
import org.springframework.boot.autoconfigure.cache.JCacheManagerCustomizer;
import org.springframework.boot.autoconfigure.cache.RedisCacheManagerBuilderCustomizer;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cloud.context.environment.EnvironmentManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.cache.RedisCacheConfiguration;

/** Keyspace in an application that has the real beans of other providers, or Spring Cloud. */
@ExtendWith(OutputCaptureExtension.class)
class OtherProvidersTest {
    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withConfiguration(AutoConfigurations.of(KeyspaceAutoConfiguration.class))
            .withUserConfiguration(Cached.class);

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class Cached {}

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
                    .enableTimeToIdle();
        }

        @Bean
        RedisCacheManagerBuilderCustomizer perCache() {
            return builder -> builder.enableStatistics();
        }

        @Bean
        JCacheManagerCustomizer regions() {
            return manager -> manager.destroyCache("a");
        }

        @Bean
        CacheManagerCustomizer<CaffeineCacheManager> theirs() {
            return manager -> manager.setAllowNullValues(false);
        }

        @Bean
        CacheManagerCustomizer<CacheManager> anyones() {
            return manager -> manager.getCache("a");
        }
    }

    @Test
    void eachBeanOfAnotherProviderGetsOneWarningWithTheYaml(CapturedOutput output) {
        runner.withUserConfiguration(LeftOver.class)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(output.getAll().lines().filter(line -> line.contains("has no effect")))
                .satisfiesExactlyInAnyOrder(
                        line -> assertThat(line).contains("builder", "keyspace.defaults: {max-entries: 100, ttl: 1h}"),
                        line -> assertThat(line).contains("keyspace.caches[logins]: {ttl:"),
                        line -> assertThat(line).contains("keyspace.defaults: {max-idle: 5m}"),
                        line -> assertThat(line).contains("perCache"),
                        line -> assertThat(line).contains("regions"),
                        line -> assertThat(line).contains("theirs"));
    }

    static class NeedsJCache {
        NeedsJCache(javax.cache.CacheManager manager) {
            manager.getCacheNames();
        }
    }

    @Test
    void aMissingJCacheManagerIsExplained(CapturedOutput output) {
        SpringApplicationBuilder application = new SpringApplicationBuilder(
                        Cached.class, KeyspaceConfiguration.class, NeedsJCache.class)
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
