package dev.keyspace.spring.internal.config;

import static dev.keyspace.spring.Contexts.manager;
import static dev.keyspace.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.KeyspaceCustomizer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.SystemEnvironmentPropertySource;

@ExtendWith(OutputCaptureExtension.class)
class CacheLayersTest {
    private static ApplicationContextRunner with(KeyspaceCustomizer customizer, String... properties) {
        return runner().withBean(KeyspaceCustomizer.class, () -> customizer).withPropertyValues(properties);
    }

    private static CacheSettings settings(ApplicationContext context, String cache) {
        return manager(context).getNativeCache(cache).settings();
    }

    private static Map<String, String> origins(ApplicationContext context, String cache) {
        return context.getBean(KeyspaceProperties.class)
                .origins(manager(context).getNativeCache(cache));
    }

    @Test
    void eachSettingComesFromTheFirstLayerThatHasIt() {
        with(
                        builder -> builder.cache(
                                "orders-eu",
                                cache -> cache.withTtl(Duration.ofMinutes(4))
                                        .withMaxIdle(Duration.ofMinutes(4))
                                        .withMaxEntries(4)
                                        .withCost(Duration.ofSeconds(4))),
                        "keyspace.caches.orders-eu.ttl=1m",
                        "keyspace.caches[orders-*].ttl=2m",
                        "keyspace.caches[orders-*].max-idle=2m",
                        "keyspace.caches[*-eu].max-idle=3m",
                        "keyspace.caches[*-eu].max-entries=3",
                        "keyspace.defaults.cost=5s",
                        "keyspace.defaults.retry-after=7s")
                .run(context -> {
                    assertThat(settings(context, "orders-eu"))
                            .isEqualTo(CacheSettings.defaults()
                                    .withTtl(Duration.ofMinutes(1))
                                    .withMaxIdle(Duration.ofMinutes(2))
                                    .withMaxEntries(3)
                                    .withCost(Duration.ofSeconds(4))
                                    .withRetryAfter(Duration.ofSeconds(7)));
                    assertThat(origins(context, "orders-eu"))
                            .containsEntry("ttl", "keyspace.caches.orders-eu.ttl")
                            .containsEntry("null-ttl", "keyspace.caches.orders-eu.ttl")
                            .containsEntry("max-idle", "keyspace.caches[orders-*].max-idle")
                            .containsEntry("max-entries", "keyspace.caches[*-eu].max-entries")
                            .containsEntry("cost", "KeyspaceBuilder.cache('orders-eu')")
                            .containsEntry("retry-after", "keyspace.defaults.retry-after")
                            .containsEntry("store", "default");
                });
    }

    @Test
    void aPatternMakesNoCache() {
        with(builder -> builder.cache("users", cache -> cache), "keyspace.caches[orders-*].ttl=1m")
                .run(context -> assertThat(manager(context).getCacheNames()).isEmpty());
    }

    @Test
    void theAlphabetDecidesBetweenEqualPatterns() {
        runner().withPropertyValues("keyspace.caches[a*].ttl=1m", "keyspace.caches[*b].ttl=2m")
                .run(context -> assertThat(settings(context, "ab").ttl()).hasMinutes(2));
    }

    @Test
    void aCacheMayHaveAStarInItsName() {
        runner().withPropertyValues(
                        "spring.cache.cache-names=a*", "keyspace.caches[a*].ttl=1m", "keyspace.caches[*a*].ttl=2m")
                .run(context -> {
                    assertThat(manager(context).getCacheNames()).containsExactly("a*");
                    assertThat(settings(context, "a*").ttl()).hasMinutes(1);
                });
    }

    @Test
    void aPatternCallsForTheCodec() {
        assertHandsOutCopies(runner().withPropertyValues("keyspace.caches[a*].store=serialized"));
    }

    @Test
    void aChangeInJavaCallsForTheCodec() {
        assertHandsOutCopies(with(builder -> builder.cache("a*", cache -> cache.withSerialized(true))));
    }

    private static void assertHandsOutCopies(ApplicationContextRunner runner) {
        runner.run(context -> {
            KeyspaceCache<Integer, List<String>> cache = manager(context).getNativeCache("ab");
            List<String> value = new ArrayList<>(List.of("one"));
            cache.put(1, value);
            assertThat(cache.get(1)).isEqualTo(value).isNotSameAs(value);
        });
    }

    @Test
    void aPatternCallsForRedisWhateverAVariableWithItsLettersSays() {
        runner().withPropertyValues("keyspace.caches[a-*].shared=values")
                .withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new SystemEnvironmentPropertySource(
                                "variables", Map.of("KEYSPACE_CACHES_A_SHARED", "none"))))
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContaining("keyspace.caches[a-*].shared: values needs the Redis module"));
    }

    @Test
    void aBadValueUnderAPatternStopsStartUp() {
        runner().withPropertyValues("keyspace.caches[a*].ttl=soon")
                .run(context ->
                        assertThat(context).getFailure().rootCause().hasMessageContaining("keyspace.caches[a*].ttl"));
    }

    @Test
    void aPatternsReserveAboveItsCapStopsStartUp() {
        runner().withPropertyValues("keyspace.caches[a*].minmemory=2mb", "keyspace.defaults.maxmemory=1mb")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContaining("keyspace.caches[a*] has a minmemory of 2mb"));
    }

    @Test
    void aCapFromJavaMakesRoomForAReserve() {
        with(
                        builder -> builder.cache("a", cache -> cache.withMaxmemory(4 << 20)),
                        "keyspace.caches.a.minmemory=2mb",
                        "keyspace.defaults.maxmemory=1mb")
                .run(context -> assertThat(settings(context, "a").minmemory()).isEqualTo(2 << 20));
    }

    @Test
    void aBadChangeInJavaStopsStartUp() {
        with(builder -> builder.cache("a*", cache -> cache.withMaxEntries(-1)))
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContaining("KeyspaceBuilder.cache('a*'): max-entries"));
    }

    @Test
    void replacingAllSettingsWarnsOfThePropertiesThatItHides(CapturedOutput output) {
        with(
                        builder -> builder.cache("a", cache -> cache.withMaxEntries(3))
                                .cacheSettings(name -> CacheSettings.defaults()),
                        "keyspace.defaults.ttl=1m",
                        "keyspace.caches.a.max-entries=9",
                        "keyspace.caches.a.shared=none")
                .run(context -> {
                    assertThat(settings(context, "a"))
                            .isEqualTo(CacheSettings.defaults().withMaxEntries(3));
                    assertThat(origins(context, "a")).containsEntry("ttl", "KeyspaceBuilder");
                });
        assertThat(output).contains("have no effect: keyspace.caches.a.max-entries, keyspace.defaults.ttl. To add");
    }

    @Test
    void anotherLibrarysEnabledUnderOurPrefixIsLeftAlone() {
        runner().withPropertyValues("keyspace.migration.enabled=true")
                .run(context -> assertThat(context).hasNotFailed());
    }
}
