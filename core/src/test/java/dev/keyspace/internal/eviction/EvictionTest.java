package dev.keyspace.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.RefusalReason;
import dev.keyspace.TestAccess;
import dev.keyspace.WriteRefusedException;
import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTest extends EngineFixture {
    private static final Duration HOUR = Duration.ofHours(1);

    /** With five samples, some entries would never be looked at in these short runs. */
    private void makeFullAndSampleWidely() {
        makeFull();
        keyspace.reconfigure(settings -> settings.withSamples(12));
    }

    private KeyspaceCache<Long, Long> full(EvictionPolicy policy, int entries) {
        KeyspaceCache<Long, Long> cache = open(builder(policy, 0)
                .cacheSettings(name -> CacheSettings.defaults().withTtl(HOUR)));
        fill(cache, FIRST, entries);
        makeFullAndSampleWidely();
        return cache;
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_LRU", "VOLATILE_LRU"})
    void lruKeepsWhatWasReadLast(EvictionPolicy policy) {
        var cache = full(policy, 1_000);
        LongStream.range(FIRST, FIRST + 300).forEach(cache::get);
        fill(cache, 10_000, 400);
        assertThat(present(cache, FIRST, 300)).isGreaterThan(295);
        assertThat(present(cache, FIRST + 300, 200)).isLessThan(30);
        assertThat(cache.stats().evictedKeys()).isEqualTo(400);
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_LRM", "VOLATILE_LRM"})
    void lrmIgnoresReadsAndHonoursWrites(EvictionPolicy policy) {
        var cache = full(policy, 1_000);
        fill(cache, FIRST, 100);
        LongStream.range(FIRST + 100, FIRST + 300).forEach(cache::get);
        fill(cache, 10_000, 400);
        assertThat(present(cache, FIRST, 100)).isGreaterThan(97);
        assertThat(present(cache, FIRST + 100, 200)).isLessThan(30);
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_LFU", "VOLATILE_LFU"})
    void lfuKeepsPopularKeysThroughAScan(EvictionPolicy policy) {
        var cache = full(policy, 1_000);
        for (int round = 0; round < 20; round++) {
            LongStream.range(FIRST, FIRST + 100).forEach(cache::get);
        }
        fill(cache, 10_000, 10_000);
        assertThat(present(cache, FIRST, 100)).isEqualTo(100);
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_RANDOM", "VOLATILE_RANDOM"})
    void randomFavoursNobody(EvictionPolicy policy) {
        var cache = full(policy, 4_000);
        LongStream.range(FIRST, FIRST + 2_000).forEach(cache::get);
        fill(cache, 10_000, 4_000);
        // Each entry survives one turnover with probability 1/e.
        assertThat(present(cache, FIRST, 2_000)).isBetween(660L, 810L);
        assertThat(present(cache, FIRST + 2_000, 2_000)).isBetween(660L, 810L);
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "VOLATILE_ADAPTIVE"})
    void adaptiveKeepsReusedKeysThroughAScan(EvictionPolicy policy) {
        var cache = full(policy, 1_000);
        for (long key = 10_000; key < 20_000; key++) {
            cache.put(key, key);
            if (key < 15_000) {
                cache.get(FIRST + key % 100);
            }
        }
        assertThat(present(cache, FIRST, 100)).isGreaterThan(85);
    }

    @ParameterizedTest
    @CsvSource({"ALLKEYS_LFU,ALLKEYS_ADAPTIVE", "ALLKEYS_ADAPTIVE,ALLKEYS_LFU"})
    void popularKeysOutlastAChangeOfPolicy(EvictionPolicy from, EvictionPolicy to) {
        var cache = full(from, 1_000);
        keyspace.reconfigure(settings -> settings.withLfuLogFactor(0));
        LongStream.range(FIRST, FIRST + 100).forEach(cache::get);
        for (long i = 0; i < 5_000; i++) {
            cache.get(FIRST + i % 100);
            cache.put(10_000 + i, FIRST);
        }
        keyspace.reconfigure(settings -> settings.withPolicy(to));
        fill(cache, 20_000, 1_000);
        assertThat(present(cache, FIRST, 100)).isGreaterThan(90);
    }

    @Test
    void aSmallCappedCacheOrdersItsEntriesInALargeKeyspace() {
        KeyspaceCache<Long, Long> capped = open(unlimited()
                .cacheSettings(name -> CacheSettings.defaults().withMaxEntries(name.equals("test") ? 100 : 0)));
        fill(keyspace.cache("large"), FIRST, 200_000);
        for (long key = FIRST; key < FIRST + 5_000; key++) {
            capped.put(key, key);
        }
        assertThat(present(capped, FIRST + 4_950, 50)).isEqualTo(50);
    }

    @Test
    void volatileTtlTakesTheNearestDeadlines() {
        var cache = full(EvictionPolicy.VOLATILE_TTL, 1_000);
        LongStream.range(FIRST + 700, FIRST + 1_000).forEach(key -> cache.expire(key, Duration.ofMinutes(1)));
        clock.advance(Duration.ofSeconds(1));
        fill(cache, 10_000, 150);
        assertThat(present(cache, FIRST + 700, 300)).isLessThan(165);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = "VOLATILE.*")
    void volatilePoliciesSpareEntriesWithoutTtlAndThenRefuse(EvictionPolicy policy) {
        KeyspaceCache<Long, Long> cache = open(builder(policy, 0));
        fill(cache, FIRST, 20_000);
        LongStream.range(0, 10).forEach(key -> cache.put(-FIRST - key, FIRST, HOUR));
        makeFull();
        fill(cache, 100_000, 30);
        assertThat(present(cache, FIRST, 20_000)).isEqualTo(20_000);
        assertThat(cache.stats().evictedKeys()).isEqualTo(10);
        assertThat(cache.stats().refusedWrites(RefusalReason.NO_ROOM)).isBetween(17L, 20L);
    }

    @Test
    void noevictionRefusesNewKeysButAllowsOverwrites() {
        var cache = full(EvictionPolicy.NOEVICTION, 10);
        assertThat(cache.put(5_000L, 5_000L)).isFalse();
        assertThat(cache.put(FIRST, 7_000L)).isTrue();
        assertThat(present(cache, FIRST, 10)).isEqualTo(10);
    }

    @Test
    void throwsWhenAskedTo() {
        KeyspaceCache<String, byte[]> cache =
                open(builder(EvictionPolicy.NOEVICTION, 1_000).throwWhenFull(true));
        cache.put("a", new byte[600]);
        assertThatThrownBy(() -> cache.put("b", new byte[600]))
                .isInstanceOf(WriteRefusedException.class)
                .hasMessageContainingAll("'test'", "1000 bytes", "no victim");
    }

    @Test
    void aQuarterOfTheBudgetIsStoredAndMoreThanAllEvictsNothing() {
        KeyspaceCache<Long, byte[]> cache = open(builder(EvictionPolicy.ALLKEYS_LRU, 1 << 20));
        LongStream.range(0, 5_000).forEach(key -> cache.put(key, new byte[500]));
        assertThat(cache.put(-1L, new byte[1 << 18])).isTrue();
        long evicted = cache.stats().evictedKeys();
        assertThat(cache.put(-1L, new byte[1 << 20])).isFalse();
        assertThat(cache.containsKey(-1L)).as("the stale value").isFalse();
        assertThat(cache.stats().evictedKeys()).isEqualTo(evicted);
        assertThat(cache.stats().refusedWrites(RefusalReason.TOO_LARGE)).isOne();
    }

    @Test
    void anExpiredCandidateGoesFirstAndCountsAsExpired() {
        var cache = full(EvictionPolicy.ALLKEYS_LRU, 4);
        cache.expire(FIRST + 3, Duration.ofMillis(5));
        clock.advance(Duration.ofMillis(6));
        cache.put(5_000L, 5_000L);
        assertThat(present(cache, FIRST, 3)).isEqualTo(3);
        assertThat(cache.stats().expiredKeys()).isOne();
        assertThat(cache.stats().evictedKeys()).isZero();
    }

    @Test
    void samplingIsFairToCachesOfAnySize() {
        KeyspaceCache<Long, Long> large = open(builder(EvictionPolicy.ALLKEYS_RANDOM, 0));
        fill(large, FIRST, 20_000);
        List<KeyspaceCache<Long, Long>> small = IntStream.range(0, 1_000)
                .mapToObj(i -> keyspace.<Long, Long>cache("s" + i))
                .toList();
        small.forEach(cache -> fill(cache, FIRST, 2));
        makeFull();
        fill(large, 100_000, 11_000);
        double largeShare = present(large, FIRST, 20_000) / 20_000.0;
        double smallShare =
                small.stream().mapToLong(cache -> cache.stats().keys()).sum() / 2_000.0;
        assertThat(smallShare).isCloseTo(largeShare, within(0.04));
    }

    @Test
    void aLowerLimitIsReachedInBoundedSlices() {
        var cache = full(EvictionPolicy.ALLKEYS_LRU, 20_000);
        long half = keyspace.stats().usedMemory() / 2;
        keyspace.reconfigure(settings -> settings.withMaxmemory(half));
        cache.put(-5_000L, 5_000L);
        assertThat(cache.stats().evictedKeys())
                .as("a writer does only its share")
                .isEqualTo(2);
        clock.advanceOnEveryRead(Duration.ofNanos(20_000));
        keyspace.maintain();
        assertThat(cache.stats().evictedKeys()).isBetween(10L, 5_000L);
        clock.advanceOnEveryRead(Duration.ZERO);
        keyspace.maintain();
        assertThat(cache.stats().keys()).isEqualTo(10_000);
    }

    @Test
    void aCappedCacheEvictsOnlyItsOwnEntries() {
        KeyspaceCache<Long, Long> other =
                open(builder(EvictionPolicy.ALLKEYS_LRU, 200_000).cacheSettings(name -> switch (name) {
                    case "bytes" -> CacheSettings.defaults().withMaxmemory(20_000);
                    case "entries" -> CacheSettings.defaults().withMaxEntries(100);
                    default -> CacheSettings.defaults();
                }));
        fill(other, FIRST, 1_000);
        fill(keyspace.cache("bytes"), FIRST, 50_000);
        fill(keyspace.cache("entries"), FIRST, 50_000);
        assertThat(other.stats().keys()).isEqualTo(1_000);
        assertThat(keyspace.cache("bytes").stats().usedMemory()).isBetween(19_800L, 20_000L);
        assertThat(keyspace.cache("entries").stats().keys()).isEqualTo(100);
        assertThat(keyspace.cache("bytes").put(1, new byte[20_000])).isFalse();
    }

    @Test
    void lruOrdersEntriesAcrossBothWrapsOfTheAccessClock() {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        // 2^32 tenths of a second, less one second.
        pass(Duration.ofMillis((1L << 32) * 100 - 1_000));
        TestAccess.engine(keyspace).accessClock().advance(Stamp.TICK_MASK - 100);
        fill(cache, FIRST, 200);
        pass(Duration.ofSeconds(3));
        fill(cache, 5_000, 200);
        makeFullAndSampleWidely();
        assertThat(cache.inspect(FIRST).orElseThrow().idleTime()).isEqualTo(Duration.ofSeconds(3));
        fill(cache, 10_000, 100);
        assertThat(present(cache, FIRST, 50)).isLessThan(10);
        assertThat(present(cache, 5_000, 200)).isGreaterThan(197);
    }
}
