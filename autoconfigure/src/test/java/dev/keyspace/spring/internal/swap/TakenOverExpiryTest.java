package dev.keyspace.spring.internal.swap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.spring.Contexts;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Other providers' properties count even when their libraries are gone. The integration tests have their beans. */
class TakenOverExpiryTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            spring.cache.caffeine.spec=maximumSize=5, expireAfterWrite=10m,expireAfterAccess=PT30S | PT10M | PT30S | true
            spring.cache.caffeine.spec=expireAfterWrite=0s                                         | PT0S  | PT0S  | false
            spring.cache.redis.time-to-live=60000                                                  | PT1M  | PT0S  | true
            spring.cache.redis.time-to-live=0                                                      | PT0S  | PT0S  | true
            spring.cache.redis.timeToLive=1h;keyspace.defaults.ttl=2h                              | PT2H  | PT0S  | true
            spring.cache.redis.time-to-live=1h;keyspace.caches.any.ttl=0                           | PT0S  | PT0S  | true
            """)
    void anotherProvidersExpiryIsTheDefault(String properties, Duration ttl, Duration maxIdle, boolean enabled) {
        Contexts.runner().withPropertyValues(properties.split(";")).run(context -> {
            CacheSettings settings =
                    Contexts.manager(context).getNativeCache("any").settings();
            assertThat(List.of(settings.ttl(), settings.maxIdle())).containsExactly(ttl, maxIdle);
            assertThat(settings.enabled()).isEqualTo(enabled);
        });
    }
}
