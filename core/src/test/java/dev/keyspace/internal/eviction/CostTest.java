package dev.keyspace.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the adaptive policy makes of the time that loads take. */
class CostTest extends EngineFixture {
    private static final Duration FAST = Duration.ofMillis(2);
    private static final Duration SLOW = Duration.ofSeconds(2);

    private final SplittableRandom random = new SplittableRandom(1);

    /** Room for about a thousand entries. */
    private KeyspaceCache<Long, byte[]> open() {
        return open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 1_100_000));
    }

    private void load(KeyspaceCache<Long, byte[]> cache, long key, Duration cost) {
        try {
            cache.get(key, () -> {
                clock.advance(cost);
                return new byte[1_000];
            });
        } catch (ExecutionException e) {
            throw new AssertionError(e);
        }
    }

    /** Skewed reads of 20,000 keys from {@link #FIRST} on; returns their hit ratio. */
    private double traffic(KeyspaceCache<Long, byte[]> cache, int requests, LongFunction<Duration> costs) {
        long before = cache.stats().hits();
        for (int i = 0; i < requests; i++) {
            long key = FIRST + (long) Math.pow(20_000, random.nextDouble());
            load(cache, key, costs.apply(key));
        }
        return (double) (cache.stats().hits() - before) / requests;
    }

    private static double seconds(Duration time) {
        return time.toNanos() / 1e9;
    }

    @Test
    void everyKindOfLoadIsMeasuredAndEachHitSavesItsEntrysCost() {
        KeyspaceCache<Long, byte[]> cache = open();
        assertThat(cache.stats().usualCost()).isEmpty();
        load(cache, 1, Duration.ofSeconds(1));
        CompletableFuture<byte[]> later = new CompletableFuture<>();
        cache.getAsync(2L, () -> later);
        clock.advance(Duration.ofSeconds(10));
        later.complete(new byte[0]);
        cache.get(3L);
        clock.advance(Duration.ofSeconds(40));
        cache.put(3L, new byte[0]);
        assertThat(cache.stats().timeSaved()).isZero();
        LongStream.of(1, 1, 2, 3).forEach(cache::get);
        assertThat(seconds(cache.stats().timeSaved())).isCloseTo(52, withinPercentage(2));
        assertThat(seconds(cache.stats().usualCost().orElseThrow())).isCloseTo(10, withinPercentage(2));
    }

    @Test
    void aPutWithoutAMissKeepsTheEntrysCostOrTakesTheUsualOne() {
        KeyspaceCache<Long, byte[]> cache = open();
        LongStream.range(0, 5).forEach(key -> load(cache, key, key == 0 ? SLOW : FAST));
        cache.put(0L, new byte[5], Duration.ofHours(1));
        cache.persist(0L);
        cache.put(9L, new byte[5]);
        cache.get(9L);
        assertThat(seconds(cache.stats().timeSaved())).isCloseTo(0.002, withinPercentage(2));
        cache.get(0L);
        assertThat(seconds(cache.stats().timeSaved())).isCloseTo(2.002, withinPercentage(2));
    }

    @Test
    void theSettingOverridesWhatIsMeasured() {
        KeyspaceCache<Long, byte[]> cache = open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 1_100_000)
                .cacheSettings(name -> CacheSettings.defaults().withCost(name.equals("paid") ? SLOW : Duration.ZERO)));
        KeyspaceCache<Long, byte[]> paid = keyspace.cache("paid");
        LongStream.range(0, 300).forEach(key -> load(paid, key, Duration.ZERO));
        traffic(cache, 30_000, key -> FAST);
        LongStream.range(0, 300).forEach(paid::get);
        assertThat(paid.stats().timeSaved()).isEqualTo(SLOW.multipliedBy(300));
        assertThat(paid.stats().usualCost()).contains(SLOW);
    }

    @Test
    void slowKeysOutstayFastOnesOfTheSameCache() {
        KeyspaceCache<Long, byte[]> cache = open();
        traffic(cache, 100_000, key -> key % 50 == 0 ? SLOW : FAST);
        assertThat(LongStream.range(0, 200)
                        .filter(i -> cache.containsKey(FIRST + 50 * i))
                        .count())
                .isGreaterThan(150);
    }

    @Test
    void differencesAmongVeryFastLoadsCountForNothing() {
        KeyspaceCache<Long, byte[]> cache = open();
        traffic(cache, 50_000, key -> Duration.ofNanos(key % 2 == 0 ? 1_000 : 90_000));
        long even = LongStream.range(0, 10_000)
                .filter(i -> cache.containsKey(FIRST + 2 * i))
                .count();
        assertThat((double) even / cache.stats().keys()).isBetween(0.45, 0.55);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cold start", "time-outs", "pauses"})
    void noiseDoesNotPinEntries(String noise) {
        KeyspaceCache<Long, byte[]> undisturbed = open();
        traffic(undisturbed, 40_000, key -> FAST);
        double usual = traffic(undisturbed, 20_000, key -> FAST);

        KeyspaceCache<Long, byte[]> cache = open();
        LongFunction<Duration> afterwards = key -> noise.equals("pauses") && random.nextInt(50) == 0 ? SLOW : FAST;
        if (noise.equals("cold start")) {
            LongStream.range(0, 900).forEach(key -> load(cache, key, SLOW));
        } else if (noise.equals("time-outs")) {
            traffic(cache, 20_000, key -> FAST);
            traffic(cache, 5_000, key -> Duration.ofSeconds(30));
        }
        traffic(cache, 30_000, afterwards);
        assertThat(traffic(cache, 20_000, afterwards)).isGreaterThan(usual - 0.02);
    }

    @Test
    void timeOutsInAQuietCacheDoNotStarveItsNeighbourAfterwards() {
        KeyspaceCache<Long, byte[]> busy = open();
        KeyspaceCache<Long, byte[]> quiet = keyspace.cache("quiet");
        for (long key = 0; key < 950; key++) {
            load(quiet, key, Duration.ofSeconds(5));
            load(quiet, key / 2, Duration.ofSeconds(5));
        }
        for (long call = 0; call < 150_000; call++) {
            load(busy, random.nextInt(500), FAST);
            if (call % 1_000 == 0) {
                load(quiet, FIRST + call, FAST);
            }
        }
        assertThat(present(busy, 0, 500)).isGreaterThan(490);
    }

    @Test
    void aCacheThatIsOnlyWrittenToIsNotStarvedByOneThatMeasures() {
        KeyspaceCache<Long, byte[]> measured = open();
        KeyspaceCache<Long, byte[]> written = keyspace.cache("written");
        LongStream.range(0, 100).forEach(key -> written.put(key, new byte[1_000]));
        for (int round = 0; round < 100; round++) {
            LongStream.range(0, 100).forEach(written::get);
            traffic(measured, 300, key -> SLOW);
        }
        assertThat(written.stats().keys()).isEqualTo(100);
    }

    @ParameterizedTest
    @CsvSource({"1,20", "8,20", "300,20", "8,2000"})
    void aQuietCacheKeepsWhatIsReadSoonWheneverItWasMade(int place, int requestsBetween) {
        KeyspaceCache<Long, byte[]> busy = open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 4 << 20));
        IntStream.range(1, place).forEach(i -> keyspace.cache("idle " + i));
        KeyspaceCache<Long, byte[]> quiet = keyspace.cache("quiet");
        traffic(busy, 40_000, key -> Duration.ZERO);
        for (long key = 0; key < 100; key++) {
            quiet.put(key, new byte[5_000]);
            traffic(busy, requestsBetween, any -> Duration.ZERO);
            quiet.get(key);
        }
        assertThat(quiet.stats().hits()).isGreaterThanOrEqualTo(requestsBetween == 20 ? 100 : 90);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyNewEntryOutlastsAHundredWrites(boolean capped) {
        KeyspaceCache<Long, Long> cache = open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, capped ? 0 : 1_100_000)
                .cacheSettings(name -> CacheSettings.defaults().withMaxEntries(capped ? 10_000 : 0)));
        Deque<Long> newest = new ArrayDeque<>();
        long lost = 0;
        for (int request = 0; request < 200_000; request++) {
            long key = FIRST + (long) Math.pow(1_000_000, random.nextDouble());
            if (cache.get(key) == null) {
                cache.put(key, key);
                newest.add(key);
                lost += newest.size() > 100 && !cache.containsKey(newest.remove()) && request > 50_000 ? 1 : 0;
            }
        }
        assertThat(cache.stats().evictedKeys()).isGreaterThan(50_000);
        assertThat(lost).isZero();
    }

    @Test
    void theAdvisorEstimatesTheTimeInLoadsAtOtherBudgets() {
        KeyspaceCache<Long, byte[]> cache =
                open(builder(EvictionPolicy.ALLKEYS_LRU, 1_100_000).advisor(true));
        for (long request = 0; request < 60_000; request++) {
            load(cache, FIRST + request % 3_000, FAST);
            if (request % 1_000 == 999) {
                keyspace.maintain();
            }
        }
        Map<Double, Duration> times = keyspace.advice().orElseThrow().loadTimePerRead();
        assertThat(Stream.of(0.5, 1.0, 2.0).map(times::get))
                .allSatisfy(time -> assertThat(seconds(time)).isCloseTo(0.002, withinPercentage(5)));
        assertThat(seconds(times.get(4.0))).isLessThan(0.0002);
    }

    @Test
    void aLargeEntryKeepsItsSizeAndItsCost() {
        KeyspaceCache<Long, byte[]> cache = open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, 0));
        cache.get(1L);
        clock.advance(SLOW);
        cache.put(1L, new byte[5_000_000]);
        long bytes = cache.stats().usedMemory();
        for (int round = 0; round < 50; round++) {
            cache.expire(1L, Duration.ofHours(1));
            cache.persist(1L);
        }
        cache.get(1L);
        assertThat(cache.stats().usedMemory()).isEqualTo(bytes).isGreaterThan(5_000_000);
        assertThat(seconds(cache.stats().timeSaved())).isCloseTo(2, withinPercentage(2));
    }
}
