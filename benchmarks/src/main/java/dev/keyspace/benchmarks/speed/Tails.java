package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import dev.keyspace.CacheSettings;
import dev.keyspace.CacheStats;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.springframework.cache.Cache;
import org.springframework.cache.caffeine.CaffeineCache;

/**
 * Prints the latency of one reader and one writer during three disturbances. It runs in a JVM of its own, with a
 * young generation so large that no collection falls into a measurement.
 */
final class Tails {
    private static final int MILLION = 1_000_000;
    private static final long PAUSE_NANOS = 20_000;
    private static final int BURST = 100;

    private final Object[] keys =
            IntStream.range(0, 3 * MILLION).mapToObj(KeyType.LONG::key).toArray();
    private final AtomicLong clockOffset = new AtomicLong();
    private final Cache cache;
    private final LongSupplier evictedOrExpired;
    private final Runnable halve;
    private final Runnable close;

    private Tails(Peer peer) {
        Duration ttl = Duration.ofHours(1);
        LongSupplier clock = () -> System.nanoTime() + clockOffset.get();
        if (peer == Peer.KEYSPACE) {
            Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(0))
                    .cacheSettings(name -> CacheSettings.defaults().withTtl(ttl))
                    .clock(clock)
                    .build();
            cache = new KeyspaceCacheManager(keyspace).getCache("benchmark");
            CacheStats stats = keyspace.cache("benchmark").stats();
            evictedOrExpired = () -> stats.evictedKeys() + stats.expiredKeys();
            halve = () -> keyspace.reconfigure(
                    old -> old.withMaxmemory(keyspace.stats().usedMemory() / 2));
            close = keyspace::close;
        } else {
            var caffeine = Caffeine.newBuilder()
                    .maximumSize(4 * MILLION)
                    .expireAfterWrite(ttl)
                    .ticker(clock::getAsLong)
                    .scheduler(Scheduler.systemScheduler())
                    .recordStats()
                    .build();
            cache = new CaffeineCache("benchmark", caffeine);
            evictedOrExpired = () -> caffeine.stats().evictionCount();
            halve = () -> caffeine.policy().eviction().orElseThrow().setMaximum(MILLION / 2);
            close = caffeine::invalidateAll;
        }
    }

    public static void main(String[] arguments) {
        for (boolean warm : new boolean[] {false, true}) {
            for (String event :
                    List.of("Growing to a million entries", "A million entries expire", "The limit is halved")) {
                for (Peer peer : List.of(Peer.KEYSPACE, Peer.CAFFEINE)) {
                    String figures = new Tails(peer).during(event);
                    if (warm) {
                        System.out.println(
                                event + "|" + (peer == Peer.KEYSPACE ? "Keyspace" : "Caffeine") + "|" + figures);
                    }
                }
            }
        }
    }

    private String during(String event) {
        boolean growing = event.startsWith("Growing");
        IntStream.range(0, growing ? 0 : MILLION).forEach(i -> cache.put(keys[i], true));
        System.gc();
        AtomicInteger written = new AtomicInteger();
        AtomicBoolean over = new AtomicBoolean();
        var gets = record(over, i -> cache.get(keys[i % 1_000]));
        var puts = record(
                over,
                i -> cache.put(keys[MILLION + written.getAndIncrement() % (growing ? 2 * MILLION : 1_000)], true));
        long start = System.nanoTime();
        BooleanSupplier done = () -> written.get() >= MILLION;
        if (event.endsWith("expire")) {
            clockOffset.set(Duration.ofHours(2).toNanos());
            done = () -> evictedOrExpired.getAsLong() >= MILLION;
        } else if (!growing) {
            halve.run();
            done = () -> evictedOrExpired.getAsLong() >= MILLION / 2;
        }
        while (!done.getAsBoolean() && System.nanoTime() - start < TimeUnit.SECONDS.toNanos(60)) {
            LockSupport.parkNanos(1_000_000);
        }
        over.set(true);
        String took = number((System.nanoTime() - start) / 1e6, 0);
        String figures = tail(gets.join()) + "|" + tail(puts.join()) + "|" + took;
        close.run();
        return figures;
    }

    /** Works in short bursts, so that two cores are enough for both threads and for the background work. */
    private static CompletableFuture<Histogram> record(AtomicBoolean over, IntConsumer operation) {
        return CompletableFuture.supplyAsync(
                () -> {
                    Histogram nanos = new Histogram(TimeUnit.MINUTES.toNanos(2), 2);
                    for (int i = 1; !over.get(); i++) {
                        long start = System.nanoTime();
                        operation.accept(i);
                        nanos.recordValue(System.nanoTime() - start);
                        if (i % BURST == 0) {
                            LockSupport.parkNanos(PAUSE_NANOS);
                        }
                    }
                    return nanos;
                },
                task -> new Thread(task).start());
    }

    private static String tail(Histogram nanos) {
        return number(nanos.getValueAtPercentile(99.9) / 1e3, 1) + "|" + number(nanos.getMaxValue() / 1e3, 0);
    }
}
