package dev.keyspace.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import java.time.Duration;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The time that hits are said to have saved, against the time that the same calls would take once warm. */
class TimeSavedTest extends EngineFixture {

    private static final int KEYS = 20_000;

    /** How long a load takes, in milliseconds, if it is the application's nth and the key's warm time is given. */
    interface WarmUp {
        double millis(int nth, double warm);
    }

    static Stream<Arguments> starts() {
        Map<String, WarmUp> warmUps = Map.of(
                "none",
                (nth, warm) -> warm,
                "twenty slow loads",
                (nth, warm) -> nth <= 20 ? 200 : warm,
                "every second one of the first forty",
                (nth, warm) -> nth <= 40 && nth % 2 == 0 ? 200 : warm,
                "twenty slow loads after five fast ones",
                (nth, warm) -> nth > 5 && nth <= 25 ? 200 : warm,
                "one slow load",
                (nth, warm) -> nth == 1 ? 1_500 : warm,
                "a compiler at work",
                (nth, warm) -> (nth == 1 ? 300 : 0) + warm * (1 + 20 / (1 + nth / 10.0) + 2 * Math.exp(-nth / 1e3)));
        Map<String, IntToDoubleFunction> costs = Map.of(
                "even", key -> 2,
                "varying", key -> 2 * Math.exp(0.3 * new SplittableRandom(key).nextGaussian()));
        return warmUps.keySet().stream()
                .sorted()
                .flatMap(start -> costs.keySet().stream()
                        .sorted()
                        .map(spread -> Arguments.of(
                                Named.of(start, warmUps.get(start)), Named.of(spread, costs.get(spread)))));
    }

    @ParameterizedTest
    @MethodSource("starts")
    void aColdStartDoesNotCountAsTimeSaved(WarmUp warmUp, IntToDoubleFunction warmMillis) throws Exception {
        assertThat(savedOverTruth(open(unlimited()), warmUp, warmMillis)).isBetween(0.75, 1.25);
    }

    @Test
    void slowKeysCountAlthoughOnlyFastOnesAreLoadedAgain() throws Exception {
        KeyspaceCache<Integer, Integer> cache = open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 300_000));

        double ratio =
                savedOverTruth(cache, (nth, warm) -> warm, key -> new SplittableRandom(key).nextInt(10) == 0 ? 200 : 2);

        assertThat(ratio).isBetween(0.75, 1.25);
    }

    private double savedOverTruth(KeyspaceCache<Integer, Integer> cache, WarmUp warmUp, IntToDoubleFunction warmMillis)
            throws Exception {
        SplittableRandom random = new SplittableRandom(1);
        int[] loads = {0};
        double truth = 0;
        Duration whileCold = Duration.ZERO;
        for (int call = 0; call < 60_000; call++) {
            // While the application is cold, a hit really does save more.
            if (call == 15_000) {
                truth = 0;
                whileCold = cache.stats().timeSaved();
            }
            int key = (int) Math.pow(KEYS, random.nextDouble());
            int before = loads[0];
            cache.get(key, () -> {
                clock.advance(
                        Duration.ofNanos((long) (1e6 * warmUp.millis(++loads[0], warmMillis.applyAsDouble(key)))));
                return key;
            });
            truth += loads[0] == before ? warmMillis.applyAsDouble(key) : 0;
        }
        return cache.stats().timeSaved().minus(whileCold).toMillis() / truth;
    }
}
