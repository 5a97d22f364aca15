package dev.keyspace.corpus.swap;

import static dev.keyspace.corpus.swap.SwappedApplication.customizer;
import static dev.keyspace.corpus.swap.SwappedApplication.expiry;
import static dev.keyspace.corpus.swap.SwappedApplication.lines;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager.RedisCacheManagerBuilder;

/** Applications from whose properties or beans Boot made a {@code RedisCacheManager}. None has a connection factory. */
@ExtendWith(OutputCaptureExtension.class)
class RedisSwapTest {
    private final SwappedApplication application = new SwappedApplication();

    private static RedisCacheConfiguration minutes(int ttl) {
        return RedisCacheConfiguration.defaultCacheConfig().entryTtl(Duration.ofMinutes(ttl));
    }

    private ApplicationContextRunner with(Consumer<RedisCacheManagerBuilder> body) {
        return application.runner().withInitializer(customizer("ttls", "RedisCacheManagerBuilderCustomizer", body));
    }

    @Test
    void eachCacheKeepsItsOwnExpiry(CapturedOutput output) {
        with(builder -> builder.withCacheConfiguration("users", minutes(2))
                        .withCacheConfiguration("idle", minutes(3).enableTimeToIdle())
                        .withCacheConfiguration("eternal", minutes(0)))
                .withBean("redis", RedisCacheConfiguration.class, () -> minutes(10))
                .withPropertyValues("spring.cache.redis.time-to-live=1m")
                .run(context -> {
                    assertThat(application.usersAround(context, Duration.ofMinutes(2)))
                            .containsExactly(1, 1, 2);
                    assertThat(expiry(context, "prices")).isEqualTo("PT10M/PT0S");
                    assertThat(expiry(context, "idle")).isEqualTo("PT0S/PT3M");
                    assertThat(expiry(context, "eternal")).isEqualTo("PT0S/PT0S");
                });
        assertThat(lines(output, "took over"))
                .singleElement()
                .asString()
                .contains(
                        "from the RedisCacheConfiguration bean 'redis': defaults {ttl: 10m}; ",
                        "from the RedisCacheManagerBuilderCustomizer bean 'ttls': 'idle' {max-idle: 3m}, 'users' {ttl: 2m}.");
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void aCustomizersDefaultsDoNotReachTheCachesThatThePropertyNames() {
        with(builder -> builder.cacheDefaults(minutes(7)))
                .withPropertyValues("spring.cache.redis.time-to-live=1m", "spring.cache.cache-names=users")
                .run(context -> {
                    assertThat(expiry(context, "users")).isEqualTo("PT1M/PT0S");
                    assertThat(expiry(context, "prices")).isEqualTo("PT7M/PT0S");
                });
    }

    @Test
    void defaultsThatLengthenACachesOwnExpiryWinWithAWarning(CapturedOutput output) {
        with(builder -> builder.withCacheConfiguration("users", minutes(2))
                        .withCacheConfiguration("idle", minutes(3).enableTimeToIdle())
                        .withCacheConfiguration("longer", minutes(90))
                        .withCacheConfiguration("chosen", minutes(2)))
                .withPropertyValues(
                        "spring.cache.redis.time-to-live=1m",
                        "spring.cache.cache-names=prices",
                        "keyspace.defaults.ttl=1h",
                        "keyspace.defaults.max-idle=0",
                        "keyspace.caches.chosen.ttl=1h")
                .run(context -> assertThat(expiry(context, "users")).isEqualTo("PT1H/PT0S"));
        assertThat(lines(output, "WARN"))
                .satisfiesExactly(
                        line -> assertThat(line)
                                .contains("keyspace.defaults.ttl is 1h")
                                .endsWith(": {\"[users]\": {ttl: 2m}}"),
                        line -> assertThat(line).endsWith(": {\"[idle]\": {max-idle: 3m}}"));
    }

    @Test
    void aTtlFunctionIsNotGuessedAt(CapturedOutput output) {
        with(builder -> builder.withCacheConfiguration(
                        "users", minutes(1).entryTtl((key, value) -> Duration.ofDays(1))))
                .run(context -> assertThat(expiry(context, "users")).isEqualTo("PT0S/PT0S"));
        assertThat(lines(output, "WARN"))
                .singleElement()
                .asString()
                .contains("'ttls', so these caches now have none: 'users'.");
    }

    @Test
    void aCustomizerThatFailsKeepsWhatItHadSet(CapturedOutput output) {
        with(builder -> builder.withCacheConfiguration("users", minutes(2)).build())
                .run(context -> assertThat(expiry(context, "users")).isEqualTo("PT2M/PT0S"));
        assertThat(lines(output, "WARN")).singleElement().asString().contains("now have none: 'prices'.");
    }

    @Test
    void ofTwoProvidersTheShorterLifeCounts() {
        with(builder -> builder.withCacheConfiguration("users", minutes(2)).cacheDefaults(minutes(9)))
                .withPropertyValues("spring.cache.caffeine.spec=expireAfterWrite=5m")
                .run(context -> {
                    assertThat(expiry(context, "users")).isEqualTo("PT2M/PT0S");
                    assertThat(expiry(context, "prices")).isEqualTo("PT5M/PT0S");
                });
    }
}
