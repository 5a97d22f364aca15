package dev.keyspace.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.CacheSettings;
import dev.keyspace.EngineFixture;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Fork;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Logs;
import dev.keyspace.RefusalReason;
import dev.keyspace.Sizer;
import dev.keyspace.TestAccess;
import dev.keyspace.TextCodec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Errors and stalls in the middle of operations. The fixture's audit checks the accounts and the locks afterwards. */
@Timeout(120)
class FaultTest extends EngineFixture {
    /** Fill guards that an Error has left open are held weakly. */
    private void settle() {
        until(() -> {
            System.gc();
            pass(Duration.ofSeconds(1));
            return keyspace.caches().stream()
                    .noneMatch(cache -> TestAccess.local(cache).hasOpenTickets());
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "VOLATILE_TTL"})
    @Tag("slow")
    void aStackOverflowAtAnyStepLeavesTheAccountsRight(EvictionPolicy policy) throws Exception {
        AtomicInteger heard = new AtomicInteger();
        open(Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withPolicy(policy).withMaxmemory(Mix.BUDGET / 4))
                .cacheSettings(Mix::settings)
                .removalListener((cache, key, value, cause) -> heard.incrementAndGet())
                .clock(clock)
                .backgroundThread(false));
        Mix mix = new Mix(keyspace);
        Random random = new Random(5);
        IntStream.range(0, 20_000).forEach(i -> mix.step(random));
        int overflows = 0;
        for (int round = 0; round < 20; round++) {
            overflows += Faults.atTheEndOfTheStack(() -> mix.step(random));
            pass(Duration.ofMillis(20));
            EngineAudit.audit(TestAccess.engine(keyspace));
            if (round % 4 == 0) {
                keyspace.caches().forEach(KeyspaceCache::clear);
            }
        }
        assertThat(overflows).isGreaterThan(200);
        int before = heard.get();
        keyspace.cache("0").clear();
        keyspace.cache("0").put(1, 1);
        keyspace.cache("0").remove(1);
        until(() -> heard.get() > before);
        settle();
    }

    @Test
    void errorsFromTheClockAndTheRandomSourceHarmNoOtherThread() throws Exception {
        AtomicInteger oneIn = new AtomicInteger();
        open(builder(EvictionPolicy.ALLKEYS_ADAPTIVE, Mix.BUDGET)
                .cacheSettings(Mix::settings)
                .clock(Faults.failing(clock, oneIn))
                .random(Faults.failing(() -> ThreadLocalRandom.current().nextLong(), oneIn)));
        Mix mix = new Mix(keyspace);
        AtomicInteger errors = new AtomicInteger();
        oneIn.set(500);
        Callable<Void> worker = () -> {
            for (int i = 0; i < 30_000; i++) {
                try {
                    mix.step(ThreadLocalRandom.current());
                    if (i % 500 == 0) {
                        pass(Duration.ofMillis(10));
                    }
                } catch (Faults.Injected expected) {
                    errors.incrementAndGet();
                }
            }
            return null;
        };
        for (Future<Void> done : threads.invokeAll(Collections.nCopies(4, worker))) {
            done.get();
        }
        oneIn.set(0);
        assertThat(errors.get()).isGreaterThan(100);
        assertThat(keyspace.cache("0").stats().refusedWrites(RefusalReason.NO_ROOM))
                .isZero();
        until(() -> {
            keyspace.maintain();
            return EngineAudit.isAtRest(TestAccess.engine(keyspace));
        });
        settle();
    }

    @Test
    void anOverflowInNestedLoadsLeavesNoKeyLoading() throws Exception {
        KeyspaceCache<Integer, Integer> cache = open(unlimited());
        AtomicInteger deepest = new AtomicInteger();
        for (int padding = 0; padding < 10; padding++) {
            int samplerSets = padding;
            FutureTask<Integer> runaway = new FutureTask<>(() -> nest(cache, 0, samplerSets, deepest));
            new Thread(null, runaway, "runaway", 256 << 10).start();
            assertThatThrownBy(runaway::get).hasRootCauseInstanceOf(StackOverflowError.class);
            for (int key = 0; key <= deepest.get() + 1; key++) {
                assertThat(
                                key % 2 == 0
                                        ? cache.get(key, () -> 1)
                                        : cache.getAsync(key, () -> CompletableFuture.completedFuture(1))
                                                .getNow(0))
                        .isOne();
            }
            cache.clear();
        }
        settle();
    }

    private static int nest(KeyspaceCache<Integer, Integer> cache, int key, int padding, AtomicInteger deepest)
            throws Exception {
        deepest.set(key);
        return padding > 0
                ? nest(cache, key, padding - 1, deepest)
                : cache.get(key, () -> nest(cache, key + 1, 0, deepest));
    }

    @Test
    @Tag("slow")
    void aStuckKeyHoldsUpNeitherOtherCachesNorTheCycleNorClose() throws Exception {
        KeyspaceCache<Object, Long> stuck =
                open(unlimited().sizer(object -> object instanceof Faults.SlowKey ? 16 : Sizer.UNKNOWN));
        KeyspaceCache<Long, Long> other = keyspace.cache("other");
        stuck.put(7, 1L, Duration.ofSeconds(1));
        fill(other, FIRST, 100);
        other.put(1L, 1L, Duration.ofSeconds(7));
        makeFull();
        Faults.SlowKey key = new Faults.SlowKey();
        Future<?> removal = threads.submit(() -> stuck.remove(key));
        try {
            key.entered.get();
            pass(Duration.ofSeconds(12));
            assertThat(other.stats().expiredKeys()).isOne();
            long[] next = {5 * FIRST};
            Faults.atTheEndOfTheStack(() -> other.put(next[0]++, 1L));
            keyspace.maintain();
            assertThat(EngineAudit.isAtRest(TestAccess.engine(keyspace))).isTrue();
            fill(other, 2 * FIRST, 300);
            assertThat(other.get(2 * FIRST + 299)).isNotNull();
            keyspace.close();
        } finally {
            key.released.complete(null);
        }
        removal.get();
        until(() -> keyspace.stats().usedMemory() == 0
                && Thread.getAllStackTraces().keySet().stream()
                        .noneMatch(thread -> thread.getName().equals("keyspace-close")));
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_LRU", "VOLATILE_LRU"})
    void aWriteWaitsForTheRoomThatAPausedWriterHolds(EvictionPolicy policy) throws Exception {
        CompletableFuture<Void> paused = new CompletableFuture<>();
        CompletableFuture<Void> resumed = new CompletableFuture<>();
        KeyspaceCache<Long, Long> cache = open(builder(policy, 0)
                .cacheSettings(name -> CacheSettings.defaults().withTtl(Duration.ofHours(1)))
                .clock(() -> {
                    // The first writer has evicted the only entry, and holds its room.
                    if (keyspace != null
                            && keyspace.stats().usedMemory() > 0
                            && TestAccess.engine(keyspace).samplers().all().size() == 0
                            && keyspace.settings().maxmemory() > 0
                            && paused.complete(null)) {
                        resumed.join();
                    }
                    return 0;
                }));
        fill(cache, FIRST, 1);
        makeFull();
        Future<Boolean> first = threads.submit(() -> cache.put(FIRST + 1, FIRST));
        paused.get();
        FutureTask<Boolean> second = new FutureTask<>(() -> cache.put(FIRST + 2, FIRST));
        Thread waiter = new Thread(second);
        waiter.start();
        AtomicInteger seenWaiting = new AtomicInteger();
        until(() -> second.isDone()
                || (waiter.getState() == Thread.State.TIMED_WAITING && seenWaiting.incrementAndGet() > 100_000));
        resumed.complete(null);
        assertThat(List.of(first.get(), second.get())).containsOnly(true);
    }

    @ParameterizedTest
    @EnumSource(names = {"ALLKEYS_ADAPTIVE", "VOLATILE_LFU"})
    void twoHundredWritersWithRoomForFiftyAreNeverRefused(EvictionPolicy policy) throws Exception {
        KeyspaceCache<Long, Long> cache = open(builder(policy, 0)
                .cacheSettings(name -> CacheSettings.defaults().withTtl(Duration.ofHours(1)))
                .random(() -> {
                    long bits = ThreadLocalRandom.current().nextLong();
                    if (bits % 8 == 0) {
                        Thread.yield();
                    }
                    return bits;
                }));
        fill(cache, FIRST, 50);
        makeFull();
        AtomicLong next = new AtomicLong(2 * FIRST);
        threads.invokeAll(Collections.nCopies(200, Executors.callable(() -> fill(cache, next.getAndAdd(100), 100))));
        assertThat(cache.stats().puts()).isEqualTo(20_050);
    }

    @Test
    void aWriteThatOnlyTheHeapKeepsOutSaysSo() {
        KeyspaceCache<Long, byte[]> cache = open(builder(EvictionPolicy.ALLKEYS_LRU, 10_000));
        TestAccess.engine(keyspace).heapCeiling(0);
        assertThat(Logs.during(() -> cache.put(1L, new byte[10])))
                .singleElement()
                .asString()
                .contains("heap-limit")
                .doesNotContain("maxmemory");
        cache.put(1L, new byte[20_000]);
        assertThat(cache.stats().refusedWrites(RefusalReason.HEAP_PRESSURE)).isOne();
        assertThat(cache.stats().refusedWrites(RefusalReason.TOO_LARGE)).isOne();
    }

    @Test
    void theFirstOperationsOfAJvmMayOverflowTheStack() throws Exception {
        assertThat(Fork.run(FirstAndDeep.class, "-XX:TieredStopAtLevel=1")).contains("still works");
    }

    /** Meets each class for the first time with no stack left. */
    static final class FirstAndDeep {
        public static void main(String[] arguments) throws Exception {
            try (Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(2_000))
                    .build()) {
                KeyspaceCache<Object, Object> cache = keyspace.cache("test");
                Duration life = Duration.ofHours(1);
                Object value = new ArrayList<>(List.of("a", 1L));
                int[] key = {0};
                Faults.atTheEndOfTheStack(() -> cache.put(key[0]++, value, life));
                Faults.atTheEndOfTheStack(() -> cache.remove(key[0]--));
                Faults.atTheEndOfTheStack(cache::clear);
                cache.put(0, 0);
                cache.remove(0);
                cache.clear();
                System.out.println(cache.put("k", value, life) && cache.get("k") == value ? "still works" : "broken");
            }
        }
    }

    @Test
    void whatAKilledSaveLeftIsRemovedAtTheNextStart(@TempDir Path folder) throws Exception {
        open(unlimited().codec(new TextCodec()));
        Files.writeString(folder.resolve("cache.bin.1.partial"), "half");
        Files.setLastModifiedTime(Files.createFile(folder.resolve("cache.bin.2.partial")), FileTime.fromMillis(0));
        Path justBegun = Files.createFile(folder.resolve("cache.bin.3.partial"));
        keyspace.snapshot(folder.resolve("cache.bin"), name -> true).load();
        assertThat(folder.toFile().listFiles()).containsExactly(justBegun.toFile());
    }

    @Test
    void aListenerOnTheWritersThreadMayWriteItself() throws Exception {
        KeyspaceCache<Long, Long> cache =
                open(builder(EvictionPolicy.ALLKEYS_LRU, 1_000).removalListener((name, key, value, cause) -> {
                    if (name.equals("test")) {
                        keyspace.cache("copies").put(key, value);
                    }
                }));
        AtomicLong next = new AtomicLong(FIRST);
        threads.invokeAll(Collections.nCopies(8, Executors.callable(() -> fill(cache, next.getAndAdd(2_000), 2_000))));
        assertThat(keyspace.caches())
                .allMatch(each -> each.stats().refusedWrites(RefusalReason.NO_ROOM) == 0
                        && each.stats().puts() > 15_000);
    }
}
