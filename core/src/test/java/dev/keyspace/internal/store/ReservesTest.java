package dev.keyspace.internal.store;

import static dev.keyspace.EvictionPolicy.ALLKEYS_LRU;
import static dev.keyspace.EvictionPolicy.VOLATILE_LRU;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.RefusalReason;
import dev.keyspace.TestAccess;
import dev.keyspace.TextCodec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A cache whose name has a colon, such as "a:100", reserves the room of that many entries. */
class ReservesTest extends EngineFixture {
    private static final CacheSettings TIMED = CacheSettings.defaults().withTtl(Duration.ofHours(1));

    private CacheSettings base = TIMED;
    private long entry;
    private long next = FIRST;

    private KeyspaceBuilder withRoomFor(EvictionPolicy policy, long entries) {
        KeyspaceCache<Long, Long> probe = open(builder(policy, 0).cacheSettings(name -> base));
        fill(probe, FIRST, 1);
        entry = probe.stats().usedMemory();
        return builder(policy, entries * entry)
                .cacheSettings(name ->
                        base.withMinmemory(name.contains(":") ? entry * Long.parseLong(name.split(":")[1]) : 0));
    }

    private KeyspaceCache<Long, Long> write(String name, long count) {
        KeyspaceCache<Long, Long> cache = keyspace.cache(name);
        fill(cache, next, count);
        next += count;
        return cache;
    }

    private long keys(String name) {
        return keyspace.cache(name).stats().keys();
    }

    private long refused(String name) {
        return keyspace.cache(name).stats().refusedWrites(RefusalReason.NO_ROOM);
    }

    private void lowerTo(long bytes) {
        keyspace.reconfigure(settings -> settings.withMaxmemory(bytes));
        keyspace.maintain();
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "NOEVICTION")
    void aNeighbourTakesOnlyWhatIsAboveTheReserve(EvictionPolicy policy) {
        open(withRoomFor(policy, 1_000));
        write("a:300", 1_000);
        KeyspaceCache<Long, Long> busy = keyspace.cache("busy");
        for (int i = 0; i < 20_000; i++) {
            write("busy", 1);
            busy.get(next - 1);
            clock.advance(Duration.ofMillis(1));
        }
        assertThat(keys("a:300")).isEqualTo(300);
        assertThat(keys("busy")).isEqualTo(700);
        assertThat(refused("busy")).isZero();
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "NOEVICTION")
    void aCacheTakesBackTheReserveThatItHadLent(EvictionPolicy policy) {
        open(withRoomFor(policy, 1_000));
        write("a:600", 0);
        write("busy", 2_000);
        assertThat(keys("busy")).isEqualTo(1_000);
        assertThat(write("a:600", 600).stats().evictedKeys()).isZero();
        assertThat(keys("a:600")).isEqualTo(600);
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "NOEVICTION")
    void victimsAreFoundWhenNearlyAllEntriesAreReserved(EvictionPolicy policy) {
        open(withRoomFor(policy, 20_002));
        write("a:20000", 20_000);
        write("busy", 2_000);
        assertThat(keys("a:20000")).isEqualTo(20_000);
        assertThat(keys("busy")).isEqualTo(2);
        assertThat(refused("busy")).isZero();
    }

    @Test
    void aReserveGivesNoAdvantageAboveIt() {
        open(withRoomFor(ALLKEYS_LRU, 10_000));
        long first = next;
        KeyspaceCache<Long, Long> hot = write("hot", 500);
        for (int round = 0; round < 100; round++) {
            write("a:9500", 200);
            for (long key = first; key < first + 500; key++) {
                if (hot.get(key) == null) {
                    hot.put(key, -key);
                }
            }
        }
        assertThat(hot.stats().misses()).isLessThan(hot.stats().hits() / 20);
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "VOLATILE_LRU"})
    void theReservesOfManyLaterCachesShrinkInProportion(EvictionPolicy policy) {
        open(withRoomFor(policy, 3_000));
        for (int round = 0; round < 2; round++) {
            for (int i = 0; i < 200; i++) {
                write(i + (i % 2 == 0 ? ":20" : ":40"), 50);
            }
        }
        for (int i = 0; i < 200; i += 2) {
            assertThat(keys(i + ":20")).isEqualTo(10);
            assertThat(keys((i + 1) + ":40")).isEqualTo(20);
            assertThat(refused(i + ":20")).isZero();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "VOLATILE_LRU", "NOEVICTION"})
    void aWriteThatFindsOnlyReservesIsRefusedWithoutWaitingForOtherWriters(EvictionPolicy policy) throws Exception {
        open(withRoomFor(policy, 100));
        write("a:100", 100);
        Semaphore entered = new Semaphore(0);
        Semaphore done = new Semaphore(0);
        threads.submit(() -> TestAccess.engine(keyspace).mutations().run(() -> {
            entered.release();
            done.acquireUninterruptibly();
            return true;
        }));
        entered.acquire();
        try {
            threads.submit(() -> write("busy", 10)).get(5, TimeUnit.SECONDS);
        } finally {
            done.release();
        }
        assertThat(refused("busy")).isEqualTo(10);
        assertThat(keys("a:100")).isEqualTo(100);
    }

    @Test
    void nothingIsEvictedForAWriteThatCannotFit() {
        open(withRoomFor(ALLKEYS_LRU, 100));
        write("a:80", 80);
        write("busy", 20);
        keyspace.cache("busy").put("large", new byte[(int) (30 * entry)]);
        assertThat(refused("busy")).isOne();
        assertThat(keys("busy")).isEqualTo(20);
    }

    @Test
    void entriesAboveTheSurplusDoNotHideOtherVictims() {
        open(withRoomFor(VOLATILE_LRU, 100_000));
        KeyspaceCache<Long, byte[]> large = keyspace.cache("a:99990");
        KeyspaceCache<Long, Long> small = write("a:99990", 0);
        for (long key = 0; key < 1_000; key++) {
            large.put(-FIRST - key, new byte[(int) (50 * entry)]);
        }
        while (small.stats().usedMemory() < 99_995 * entry) {
            write("a:99990", 1).persist(next - 1);
        }
        write("busy", 1_000);
        assertThat(large.stats().evictedKeys()).isZero();
        assertThat(refused("busy")).isZero();
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "NOEVICTION"})
    void expiredEntriesGoFromAReserve(EvictionPolicy policy) {
        open(withRoomFor(policy, 100));
        write("a:100", 100);
        clock.advance(Duration.ofHours(2));
        write("busy", 100);
        assertThat(keys("busy")).isEqualTo(100);
    }

    @Test
    void aCapHoldsBesideAReserve() {
        base = TIMED.withMaxEntries(60);
        open(withRoomFor(ALLKEYS_LRU, 100));
        write("a:80", 500);
        write("busy", 500);
        assertThat(keys("a:80")).isEqualTo(60);
        assertThat(keys("busy")).isEqualTo(40);
    }

    @Test
    void aReserveAboveTheCapIsAnError() {
        assertThatThrownBy(() -> open(TIMED.withMinmemory(2_000).withMaxmemory(1_000)))
                .hasMessageContainingAll(
                        "minmemory of cache", "test", "at most its maxmemory of 1000 bytes, but is 2000");
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "NOEVICTION")
    void aLowerBudgetIsTakenFromOthersFirstAndThenInProportion(EvictionPolicy policy) {
        open(withRoomFor(policy, 1_000));
        write("a:100", 100);
        write("b:300", 300);
        write("busy", 600);
        lowerTo(450 * entry);
        assertThat(List.of(keys("a:100"), keys("b:300"), keys("busy"))).containsExactly(100L, 300L, 50L);
        TestAccess.engine(keyspace).heapCeiling(200 * entry);
        keyspace.maintain();
        assertThat(List.of(keys("a:100"), keys("b:300"), keys("busy"))).containsExactly(50L, 150L, 0L);
        lowerTo(100 * entry - 1);
        assertThat(keys("a:100") + keys("b:300")).isEqualTo(99);
    }

    @Test
    void theBudgetComesBeforeAReserveWhenNothingElseMayGo() {
        open(withRoomFor(VOLATILE_LRU, 1_000));
        write("a:100", 100);
        for (int i = 0; i < 100; i++) {
            write("lasting", 1).persist(next - 1);
        }
        lowerTo(keyspace.stats().usedMemory() - 30 * entry);
        assertThat(keys("a:100")).isEqualTo(70);
    }

    @Test
    void racingWritersDoNotSpendTheSameSurplus() throws Exception {
        open(withRoomFor(ALLKEYS_LRU, 200));
        KeyspaceCache<Long, Long> reserved = write("a:100", 100);
        List<Future<?>> writers = new ArrayList<>();
        for (int seed = 0; seed < 4; seed++) {
            Random random = new Random(seed);
            KeyspaceCache<Long, Long> cache = keyspace.cache("busy" + seed);
            writers.add(threads.submit(() -> {
                for (int i = 0; i < 20_000; i++) {
                    fill(cache, FIRST + random.nextInt(1_000_000), 1);
                }
            }));
        }
        while (!writers.stream().allMatch(Future::isDone)) {
            long evicted = reserved.stats().evictedKeys();
            write("a:100", 1);
            until(() ->
                    reserved.stats().evictedKeys() > evicted || writers.stream().allMatch(Future::isDone));
            assertThat(reserved.stats().usedMemory()).isGreaterThanOrEqualTo(100 * entry);
        }
        for (Future<?> writer : writers) {
            writer.get();
        }
    }

    @Test
    void aRestoreFillsTheReserveFirst(@TempDir Path folder) throws IOException {
        Path file = folder.resolve("snapshot");
        open(withRoomFor(ALLKEYS_LRU, 2_000).codec(new TextCodec()));
        KeyspaceCache<Long, Long> old = write("a:300", 1_000);
        pass(Duration.ofSeconds(10));
        write("busy", 1_000);
        keyspace.snapshot(file, name -> true).save();
        open(withRoomFor(ALLKEYS_LRU, 500).codec(new TextCodec()));
        keyspace.snapshot(file, name -> true).load();
        assertThat(present(keyspace.cache(old.name()), FIRST + 650, 350)).isEqualTo(300);
        assertThat(keys("busy")).isEqualTo(200);
        assertThat(keyspace.cache("busy").stats().evictedKeys()).isZero();
    }

    @Test
    void theAdvisorKeepsReserves() {
        open(withRoomFor(ALLKEYS_LRU, 20_000).advisor(true));
        KeyspaceCache<Long, Long> loop = keyspace.cache("a:9000");
        for (int i = 0; i < 80_000; i++) {
            long key = FIRST + i % 8_000;
            if (loop.get(key) == null) {
                loop.put(key, -key);
            }
            write("busy", 2);
            if (i % 200 == 0) {
                pass(Duration.ofMillis(100));
            }
        }
        assertThat(loop.stats().misses()).isEqualTo(8_000);
        assertThat(keyspace.advice().orElseThrow().hitRatios().get(0.5)).isGreaterThan(0.8);
    }
}
