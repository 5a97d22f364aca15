package dev.keyspace.benchmarks.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.EvictionPolicy;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Guards the time that the default policy saves, on seeded workloads with made-up costs. */
class TimeInMissesTest {
    private static final EvictionPolicy ADAPTIVE = EvictionPolicy.ALLKEYS_ADAPTIVE;

    static Set<String> mixes() {
        return new CostMixes(0).all().keySet();
    }

    private static Replay replay(String mix, int requests, long bytes) {
        return new Replay(new CostMixes(requests).all().get(mix).get(), bytes);
    }

    @Test
    void slowLargeResultsOutstayManySmallCheapOnes() {
        Replay replay = replay("three caches", 300_000, 4 << 20);
        assertThat(replay.secondsInMisses(ADAPTIVE)).isLessThan(1.1 * replay.secondsInGdsf());
    }

    @Test
    @Tag("slow")
    void threeCachesTakeUnderHalfOfCaffeinesTime() {
        Replay replay = replay("three caches", 1_200_000, 16 << 20);
        assertThat(replay.secondsInMisses(ADAPTIVE)).isLessThan(0.45 * replay.secondsInCaffeine());
    }

    @ParameterizedTest
    @MethodSource("mixes")
    @Tag("slow")
    void staysNearGdsfAndBelowCaffeine(String mix) {
        Replay replay = replay(mix, 600_000, 4 << 20);
        assertThat(replay.secondsInMisses(ADAPTIVE))
                .isLessThan(1.25 * replay.secondsInGdsf())
                .isLessThan(replay.secondsInCaffeine());
    }
}
