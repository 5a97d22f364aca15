package dev.keyspace.spring.internal.config;

import static dev.keyspace.spring.Contexts.manager;
import static dev.keyspace.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class MinmemoryPropertyTest {
    @Test
    void aCachesOwnValuesOverrideTheDefaultsTogether() {
        runner().withPropertyValues(
                        "keyspace.maxmemory=5mb",
                        "keyspace.defaults.minmemory=1mb",
                        "keyspace.defaults.maxmemory=2mb",
                        "keyspace.caches.large.minmemory=5mb",
                        "keyspace.caches.large.maxmemory=5mb",
                        "keyspace.caches.small.minmemory=0",
                        "keyspace.caches.small.maxmemory=1kb")
                .run(context -> {
                    assertThat(manager(context)
                                    .getNativeCache("large")
                                    .settings()
                                    .minmemory())
                            .isEqualTo(5 << 20);
                    assertThat(manager(context)
                                    .getNativeCache("small")
                                    .settings()
                                    .minmemory())
                            .isZero();
                    assertThat(manager(context)
                                    .getNativeCache("late")
                                    .settings()
                                    .minmemory())
                            .isEqualTo(1 << 20);
                    assertThat(context.getBean(SettingsInForce.class).defaults().minmemory())
                            .isEqualTo("1mb");
                });
    }

    @Test
    void namedReservesAboveTheBudgetStopStartUpWithTheirSum() {
        runner().withPropertyValues(
                        "keyspace.maxmemory=8mb",
                        "keyspace.defaults.minmemory=1mb",
                        "keyspace.caches.a.minmemory=5mb",
                        "spring.cache.cache-names=b")
                .withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new SystemEnvironmentPropertySource(
                                "variables", Map.of("KEYSPACE_CACHES_C_MINMEMORY", "3mb"))))
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .isInstanceOf(InvalidSettingException.class)
                        .hasMessageContainingAll(
                                "adds up to 9mb", "maxmemory of 8mb", "has 5mb", "has 1mb", "has 3mb"));
    }

    @Test
    void aReserveAboveTheCachesCapStopsStartUp() {
        runner().withPropertyValues("keyspace.defaults.minmemory=2mb", "keyspace.caches.a.maxmemory=1mb")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .isInstanceOf(InvalidSettingException.class)
                        .hasMessageContaining(
                                "keyspace.caches[a] has a minmemory of 2mb, which is above its maxmemory of 1mb"));
    }
}
