package dev.keyspace.internal.expiry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.RefusalReason;
import dev.keyspace.TestAccess;
import dev.keyspace.internal.table.TableAudit;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LongSummaryStatistics;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpiryTest extends EngineFixture {
    private static final Duration SECOND = Duration.ofSeconds(1);
    private static final CacheSettings TEN_SECONDS = CacheSettings.defaults().withTtl(Duration.ofSeconds(10));

    @Test
    void anEntryLivesUpToItsDeadlineAndNoPathSeesItAfter() throws Exception {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS);
        fill(cache, 1, 8);
        clock.advance(Duration.ofSeconds(10));
        assertThat(cache.get(1L)).isEqualTo(-1);
        clock.advance(Duration.ofMillis(1));
        cache.scan((key, value) -> removals.add("saw " + key));
        assertThat(removals).isEmpty();
        assertThat(cache.get(1L)).isNull();
        assertThat(cache.containsKey(2L)).isFalse();
        assertThat(cache.remove(3L)).isFalse();
        assertThat(cache.persist(4L)).isFalse();
        assertThat(cache.putIfAbsent(5L, 55L)).isNull();
        assertThat(cache.get(6L, () -> 66L)).isEqualTo(66);
        assertThat(cache.inspect(7L)).isEmpty();
        assertThat(cache.clear()).isEqualTo(2);
        assertThat(cache.stats().expiredKeys()).isEqualTo(8);
    }

    @Test
    void everyWritePathAppliesTheTtl() throws Exception {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS);
        cache.put(1L, 1L);
        cache.putIfAbsent(2L, 2L);
        cache.get(3L, () -> 3L);
        cache.getAsync(4L, () -> CompletableFuture.completedFuture(4L)).join();
        cache.putKeepingTtl(5L, 5L);
        assertThat(LongStream.rangeClosed(1, 5).mapToObj(cache::ttl)).containsOnly(Optional.of(Duration.ofSeconds(10)));
    }

    @Test
    void perEntryOperations() {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS);
        cache.put(1L, 1L, Duration.ofSeconds(60));
        clock.advance(SECOND);
        cache.putKeepingTtl(1L, 2L);
        assertThat(cache.ttl(1L)).contains(Duration.ofSeconds(59));
        cache.put(1L, 3L);
        assertThat(cache.ttl(1L)).contains(Duration.ofSeconds(10));
        assertThat(cache.persist(1L)).isTrue();
        assertThat(cache.ttl(1L)).isEmpty();
        assertThat(cache.expireAt(1L, Instant.now().plusSeconds(3_600))).isTrue();
        assertThat(cache.ttl(1L).orElseThrow()).isBetween(Duration.ofMinutes(59), Duration.ofMinutes(60));
        assertThat(cache.get(1L)).isEqualTo(3);
        assertThat(cache.expireAt(1L, Instant.MIN)).isTrue();
        assertThat(cache.containsKey(1L)).isFalse();
        assertThat(cache.stats().puts()).isEqualTo(3);
    }

    @Test
    void hugeLivesSaturateAndTinyOnesRoundUp() {
        KeyspaceCache<Long, Long> cache = open(CacheSettings.defaults().withTtl(ChronoUnit.FOREVER.getDuration()));
        cache.put(1L, 1L);
        cache.put(2L, 2L, Duration.ofMillis(Long.MAX_VALUE));
        cache.put(3L, 3L, Duration.ofNanos(1));
        cache.expireAt(1L, Instant.MAX);
        pass(Duration.ofDays(36_500));
        assertThat(present(cache, 1, 3)).isEqualTo(2);
        assertThat(cache.stats().expiringKeys()).isZero();
    }

    @Test
    void readsExtendMaxIdleButNotPastTheTtl() {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS.withMaxIdle(Duration.ofSeconds(4)));
        fill(cache, 1, 2);
        for (int i = 0; i < 3; i++) {
            clock.advance(Duration.ofSeconds(3));
            assertThat(cache.get(1L)).isNotNull();
        }
        assertThat(cache.get(2L)).isNull();
        assertThat(cache.ttl(1L)).contains(SECOND);
    }

    @Test
    void nullsHaveTheirOwnTtlAndJitterOnlyShortens() {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS.withNullTtl(SECOND).withTtlJitter(0.2));
        cache.put(0L, null);
        fill(cache, 1, 500);
        assertThat(cache.ttl(0L).orElseThrow().toMillis()).isBetween(800L, 1_000L);
        LongSummaryStatistics lives = LongStream.rangeClosed(1, 500)
                .map(key -> cache.ttl(key).orElseThrow().toMillis())
                .summaryStatistics();
        assertThat(lives.getMin()).isBetween(8_000L, 8_100L);
        assertThat(lives.getMax()).isBetween(9_900L, 10_000L);
    }

    @Test
    void aFunctionChoosesTheTtl() {
        KeyspaceCache<Long, Long> cache = open(unlimited()
                .cacheSettings(name -> TEN_SECONDS)
                .ttlFunction((name, key, value) -> value == null ? null : Duration.ofSeconds((Long) value)));
        cache.put(1L, 3L);
        cache.put(2L, null);
        cache.put(3L, -3L);
        assertThat(cache.ttl(1L)).contains(Duration.ofSeconds(3));
        assertThat(cache.ttl(2L)).contains(Duration.ofSeconds(10));
        assertThat(cache.containsKey(3L)).isFalse();
    }

    @Test
    void unreadEntriesDrainToZeroAndTheTableShrinks() {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS);
        fill(cache, FIRST, 100_000);
        pass(Duration.ofSeconds(11));
        assertThat(cache.stats().expiredKeys()).isEqualTo(100_000);
        assertThat(keyspace.stats().usedMemory()).isZero();
        assertThat(keyspace.stats().expiredStaleRatio()).isPositive();
        assertThat(TableAudit.capacity(TestAccess.store(cache).table())).isLessThan(10);
    }

    @Test
    void aFewStaleEntriesAmongManyLiveOnesGoInTheNextCycle() {
        KeyspaceCache<Long, Long> cache = open(CacheSettings.defaults().withTtl(Duration.ofDays(1)));
        fill(cache, FIRST, 100_000);
        LongStream.range(0, 100).forEach(i -> cache.expire(FIRST + i * 1_000, Duration.ofMillis(1)));
        pass(Duration.ofMillis(100));
        assertThat(cache.stats().expiredKeys()).isEqualTo(100);
    }

    @ParameterizedTest
    @CsvSource({"10,1,false,25000", "10,10,false,43000", "100,1,false,2500", "10,1,true,1000", "10,10,true,3250"})
    void aCycleKeepsToItsTimeBudget(int hz, int effort, boolean fast, long micros) {
        KeyspaceCache<Long, Long> cache = open(TEN_SECONDS);
        fill(cache, FIRST, 100_000);
        clock.advance(Duration.ofSeconds(11));
        clock.advanceOnEveryRead(Duration.ofNanos(40_000));
        boolean behind = TestAccess.engine(keyspace).expireCycle().run(ExpireCycle.Effort.of(hz, effort), fast);
        assertThat(behind).isTrue();
        assertThat(keyspace.stats().expireCycleTime().toNanos() / 1_000).isBetween(micros, micros + 250);
        assertThat(keyspace.stats().expireTimeCapReached()).isOne();
        assertThat(cache.stats().keys()).isBetween(1L, 99_900L);
    }

    @Test
    void cachesTakeTurnsWhenTimeRunsOut() {
        KeyspaceCache<Long, Long> first = open(TEN_SECONDS);
        KeyspaceCache<Long, Long> second = keyspace.cache("second");
        fill(first, FIRST, 20_000);
        fill(second, FIRST, 20_000);
        clock.advance(Duration.ofSeconds(11));
        clock.advanceOnEveryRead(Duration.ofNanos(50_000));
        keyspace.maintain();
        keyspace.maintain();
        assertThat(first.stats().expiredKeys())
                .isPositive()
                .isEqualTo(second.stats().expiredKeys());
    }

    @ParameterizedTest
    @CsvSource({"20000,false", "20000,true", "200000,false", "200000,true"})
    void steadyPutsLeaveNoDeadEntryAfterACycle(int perSecond, boolean mixed) {
        KeyspaceCache<Long, Long> cache = open(unlimited());
        Random random = new Random(1);
        long key = FIRST;
        for (int cycle = 0; cycle < 15; cycle++) {
            for (int put = 0; put < perSecond / 10; put++) {
                clock.advance(Duration.ofNanos(1_000_000_000 / perSecond));
                cache.put(key++, 0L, mixed ? Duration.ofMillis(1 + random.nextInt(2_000)) : SECOND);
            }
            keyspace.maintain();
        }
        long[] alive = {0};
        cache.scan((each, value) -> alive[0]++);
        assertThat(cache.stats().keys()).isEqualTo(alive[0]).isLessThan(key - FIRST);
    }

    @ParameterizedTest
    @CsvSource({
        "NOEVICTION,false",
        "NOEVICTION,true",
        "VOLATILE_LRU,false",
        "ALLKEYS_ADAPTIVE,false",
        "ALLKEYS_LFU,true"
    })
    void expiredEntriesMakeRoomBeforeAnyLiveOneAndWithoutACycle(EvictionPolicy policy, boolean capped) {
        KeyspaceCache<Long, Long> cache = open(builder(policy, 0)
                .cacheSettings(name -> CacheSettings.defaults().withMaxEntries(capped ? 5_300 : 0)));
        LongStream.range(0, 5_300).forEach(key -> cache.put(-FIRST - key, FIRST, Duration.ofMillis(1)));
        if (!capped) {
            makeFull();
        }
        clock.advance(SECOND);
        Random random = new Random(2);
        for (long key = FIRST; key < 40_000; key++) {
            clock.advance(Duration.ofNanos(200_000));
            cache.put(key, FIRST, Duration.ofMillis(1 + random.nextInt(2_000)));
        }
        assertThat(cache.stats().refusedWrites(RefusalReason.NO_ROOM)).isZero();
        assertThat(cache.stats().evictedKeys()).isZero();
        assertThat(cache.stats().expiredKeys()).isGreaterThan(35_000);
    }

    @Test
    void deadlinesThatMoveEitherWayAreFoundOnTime() {
        KeyspaceCache<Long, Long> idle = open(unlimited()
                .cacheSettings(
                        name -> CacheSettings.defaults().withMaxIdle(name.equals("test") ? SECOND : Duration.ZERO)));
        KeyspaceCache<Long, Long> timed = keyspace.cache("timed");
        Random random = new Random(3);
        for (int cycle = 0; cycle < 100; cycle++) {
            for (int i = 0; i < 400; i++) {
                long key = random.nextInt(3_000);
                if (idle.get(key) == null) {
                    idle.put(key, key);
                }
                timed.put(key, key, Duration.ofMillis(1 + random.nextInt(5_000)));
            }
            pass(Duration.ofMillis(100));
            assertThat(idle.stats().keys()).isEqualTo(present(idle, 0, 3_000));
            assertThat(timed.stats().keys()).isEqualTo(present(timed, 0, 3_000));
        }
    }

    @Test
    void anIdleCycleTakesTheSameStepsHoweverManyCachesThereAre() {
        AtomicInteger readings = new AtomicInteger();
        open(unlimited().cacheSettings(name -> TEN_SECONDS).clock(() -> {
            readings.incrementAndGet();
            return clock.getAsLong();
        }));
        IntStream.range(0, 2_000)
                .forEach(name -> keyspace.cache("cache " + name).put(1, 1));
        readings.set(0);
        pass(SECOND);
        assertThat(readings.get()).isLessThan(10);
        pass(Duration.ofSeconds(10));
        assertThat(keyspace.stats().usedMemory()).isZero();
    }
}
