package dev.keyspace.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LfuTest extends EngineFixture {
    private KeyspaceCache<Long, Long> lfu(int factor, Duration decay) {
        KeyspaceCache<Long, Long> cache = open(builder(EvictionPolicy.ALLKEYS_LFU, 0));
        keyspace.reconfigure(settings -> settings.withLfuLogFactor(factor).withLfuDecayTime(decay));
        return cache;
    }

    private static int frequency(KeyspaceCache<Long, Long> cache, long key) {
        return cache.inspect(key).orElseThrow().frequency().orElseThrow();
    }

    /** Redis's published figures are single draws, and count the write as the first hit. */
    @ParameterizedTest
    @CsvSource({
        "0,100,104",
        "0,1000,255",
        "1,100,18",
        "1,1000,49",
        "1,100000,255",
        "10,100,10",
        "10,1000,18",
        "10,100000,142",
        "10,1000000,255",
        "100,100,8",
        "100,1000,11",
        "100,100000,49",
        "100,1000000,143"
    })
    void followsTheRedisTable(int factor, int hits, int published) {
        var cache = lfu(factor, Duration.ZERO);
        double[] counters = LongStream.range(0, hits >= 1_000_000 ? 12 : 60)
                .mapToDouble(key -> {
                    cache.put(key, key);
                    IntStream.range(1, hits).forEach(hit -> cache.get(key));
                    return frequency(cache, key);
                })
                .toArray();
        double mean = Arrays.stream(counters).average().orElseThrow();
        double deviation = Math.sqrt(Arrays.stream(counters)
                .map(c -> (c - mean) * (c - mean))
                .average()
                .orElseThrow());
        assertThat((double) published).isCloseTo(mean, within(2.5 * deviation));
        if (factor == 10 && hits == 100_000) {
            assertThat(mean).isCloseTo(147, within(3.0));
            assertThat(deviation).isCloseTo(7, within(2.0));
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, (1L << 31) * 100 - 60_000, (1L << 32) * 100 - 60_000})
    void decaysByWholePeriodsAlsoAcrossTheClockWrap(long startMillis) {
        var cache = lfu(0, Duration.ofMinutes(1));
        pass(Duration.ofMillis(startMillis));
        cache.put(1L, 1L);
        assertThat(frequency(cache, 1)).isEqualTo(5);
        IntStream.range(0, 10).forEach(hit -> cache.get(1L));
        pass(Duration.ofSeconds(179));
        assertThat(frequency(cache, 1)).isEqualTo(13);
        assertThat(frequency(cache, 1)).as("looking changes nothing").isEqualTo(13);
        cache.get(1L);
        assertThat(frequency(cache, 1)).isEqualTo(14);
        pass(Duration.ofHours(1));
        assertThat(frequency(cache, 1)).isZero();
    }

    @Test
    void anOverwriteIsAnAccessAndARetimingIsNot() {
        var cache = lfu(0, Duration.ZERO);
        cache.put(1L, 1L);
        cache.put(1L, 2L, Duration.ofDays(9));
        cache.persist(1L);
        pass(Duration.ofDays(1));
        assertThat(frequency(cache, 1)).isEqualTo(6);
    }
}
