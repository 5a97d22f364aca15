package dev.keyspace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.internal.store.EngineAudit;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;

/** Builds keyspaces on a fake clock and a seeded random source, and audits each after the test. */
public abstract class EngineFixture {
    /** Keys from here on are all boxed alike, so entries of one kind have one size. */
    public static final long FIRST = 1_000;

    public final FakeClock clock = new FakeClock();
    public final List<String> removals = new CopyOnWriteArrayList<>();
    public final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Keyspace> keyspaces = new ArrayList<>();
    public Keyspace keyspace;

    public KeyspaceBuilder builder(EvictionPolicy policy, long maxmemory) {
        return Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withPolicy(policy).withMaxmemory(maxmemory))
                .clock(clock)
                .random(new Random(42)::nextLong)
                .listenerExecutor(Runnable::run)
                .backgroundThread(false);
    }

    public KeyspaceBuilder unlimited() {
        return builder(EvictionPolicy.ALLKEYS_LRU, 0);
    }

    public KeyspaceBuilder recording(KeyspaceBuilder builder) {
        return builder.removalListener((cache, key, value, cause) -> removals.add(key + "=" + value + " " + cause));
    }

    public <K, V> KeyspaceCache<K, V> open(KeyspaceBuilder builder) {
        keyspace = builder.build();
        keyspaces.add(keyspace);
        return keyspace.cache("test");
    }

    public <K, V> KeyspaceCache<K, V> open(CacheSettings settings) {
        return open(unlimited().cacheSettings(name -> settings));
    }

    /** Sets the budget to what is used now. */
    public void makeFull() {
        keyspace.reconfigure(settings -> settings.withMaxmemory(keyspace.stats().usedMemory()));
    }

    public void pass(Duration time) {
        clock.advance(time);
        keyspace.maintain();
    }

    public static void fill(KeyspaceCache<Long, Long> cache, long from, long count) {
        for (long key = from; key < from + count; key++) {
            cache.put(key, -key);
        }
    }

    public static long present(KeyspaceCache<Long, ?> cache, long from, long count) {
        return LongStream.range(from, from + count).filter(cache::containsKey).count();
    }

    /** Spins until another thread has reached a state. */
    public static void until(BooleanSupplier reached) {
        long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (!reached.getAsBoolean()) {
            assertThat(System.nanoTime() - end)
                    .as("the awaited state was reached")
                    .isNegative();
            Thread.yield();
        }
    }

    @AfterEach
    void auditAndClose() throws InterruptedException {
        threads.shutdownNow();
        assertThat(threads.awaitTermination(30, TimeUnit.SECONDS)).isTrue();
        for (Keyspace each : keyspaces) {
            each.stopBackgroundThread();
            EngineAudit.audit(each.engine());
            assertThat(each.caches())
                    .as("loads left in flight")
                    .noneMatch(cache -> cache.local().hasOpenTickets());
            each.close();
        }
    }
}
