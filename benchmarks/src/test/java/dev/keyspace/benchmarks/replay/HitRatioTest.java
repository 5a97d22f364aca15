package dev.keyspace.benchmarks.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.keyspace.CacheSettings;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Guards the hit ratios on seeded workloads. */
class HitRatioTest {
    private static final EvictionPolicy ADAPTIVE = EvictionPolicy.ALLKEYS_ADAPTIVE;
    private static final List<Trace> TRACES = Synthetic.all();

    static Stream<Arguments> rows() {
        return TRACES.stream()
                .flatMap(trace -> trace.capacities().stream().map(capacity -> Arguments.of(trace.name(), capacity)));
    }

    static Trace trace(String name) {
        return TRACES.stream()
                .filter(trace -> trace.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @ParameterizedTest
    @MethodSource("rows")
    @Tag("slow")
    void adaptiveKeepsUpWithCaffeineAndLruAndSampledLruWithExactLru(String name, long capacity) {
        Replay replay = new Replay(trace(name), capacity);
        double lru = replay.exactLru();
        assertThat(replay.keyspace(ADAPTIVE, 1, false))
                .isGreaterThan(lru - 1)
                .isGreaterThan(replay.run(replay.caffeine(false), 1) - 1);
        assertThat(replay.keyspace(EvictionPolicy.ALLKEYS_LRU, 1, false)).isGreaterThan(lru - 1);
    }

    @ParameterizedTest
    @CsvSource({"zipf,5000,ALLKEYS_ADAPTIVE", "scan,5000,ALLKEYS_LRU", "mixed sizes,8000000,ALLKEYS_ADAPTIVE"})
    @Tag("slow")
    void theAdvisorIsWithinThreePointsOfARealReplay(String name, long capacity, EvictionPolicy policy) {
        assertThat(new Replay(trace(name), capacity).advisorErrors(policy).values())
                .hasSize(4)
                .allMatch(error -> Math.abs(error) < 3);
    }

    @Test
    void sizesTurnIntoHits() {
        Replay replay = new Replay(trace("mixed sizes"), 8_000_000);
        assertThat(replay.keyspace(ADAPTIVE, 1, false)).isGreaterThan(replay.run(replay.caffeine(false), 1) + 5);
    }

    @Test
    void twoThreadsAndTheVolatileFormKeepTheGains() {
        Replay replay = new Replay(trace("zipf"), 5_000);
        double single = replay.keyspace(ADAPTIVE, 1, false);
        assertThat(replay.keyspace(ADAPTIVE, 2, false)).isCloseTo(single, within(1.0));
        assertThat(replay.keyspace(EvictionPolicy.VOLATILE_ADAPTIVE, 1, false)).isCloseTo(single, within(1.0));
    }

    @Test
    void recoversFromAMoveAsFastAsCaffeine() {
        Replay replay = new Replay(trace("moving"), 5_000);
        try (Keyspace keyspace = replay.newKeyspace(ADAPTIVE, 1)) {
            assertThat(justAfterMoves(replay, replay.requests(keyspace, false)))
                    .isGreaterThan(justAfterMoves(replay, replay.caffeine(false)));
        }
    }

    private static double justAfterMoves(Replay replay, IntPredicate cache) {
        int[] next = {0};
        return replay.run(
                object -> {
                    int request = next[0]++;
                    return cache.test(object)
                            && request >= Synthetic.MOVE_EVERY
                            && request % Synthetic.MOVE_EVERY < 10_000;
                },
                1);
    }

    @Test
    void bytesGoToTheCacheThatEarnsHits() {
        try (Keyspace keyspace = Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(500_000))
                .random(new Random(1)::nextLong)
                .backgroundThread(false)
                .build()) {
            KeyspaceCache<Long, Long> reused = keyspace.cache("reused");
            KeyspaceCache<Long, Long> once = keyspace.cache("once");
            for (int request : trace("zipf").requests()) {
                if (reused.get((long) request) == null) {
                    reused.put((long) request, 1_000L);
                }
                once.put(once.stats().puts(), 1_000L);
            }
            assertThat(once.stats().usedMemory()).isLessThan(25_000);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"zipf", "scan", "loop"})
    @Tag("slow")
    void worksUnderACapBesideALargeCache(String name) {
        Replay replay = new Replay(trace(name), 5_000);
        try (Keyspace keyspace = Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(0))
                .cacheSettings(cache -> CacheSettings.defaults().withMaxEntries(cache.equals("large") ? 0 : 5_000))
                .random(new Random(1)::nextLong)
                .backgroundThread(false)
                .build()) {
            IntStream.range(0, 200_000).forEach(key -> keyspace.cache("large").put(key, true));
            assertThat(replay.run(replay.requests(keyspace, false), 1))
                    .isGreaterThan(replay.run(replay.caffeine(false), 1) - 3);
        }
    }
}
