package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;
import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheStats;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.benchmarks.report.Report;
import dev.keyspace.redis.KeyspaceRedisAutoConfiguration;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.io.IOException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.springframework.cache.Cache;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** The shared tier on a loopback Redis: how soon an eviction arrives, and its speed beside Spring's Redis cache. */
final class TwoNodes {
    private static final int KEYS = 20_000;
    private static final int EVICTIONS = 5_000;
    private static final int ROUNDS = 8;

    private TwoNodes() {}

    static Report report(Report report) throws IOException {
        try (LoopbackRedis redis = new LoopbackRedis();
                AnnotationConfigApplicationContext first = node(redis);
                AnnotationConfigApplicationContext second = node(redis)) {
            KeyspaceCacheManager here = first.getBean(KeyspaceCacheManager.class);
            report.table(
                    "From an eviction on one node to the drop on another, in milliseconds",
                    List.of("shared", "p50", "p99", "max"));
            for (String name : List.of("invalidate", "values")) {
                Histogram nanos = delays(here.getCache(name), second.getBean(KeyspaceCacheManager.class), name);
                report.row(Stream.concat(
                                Stream.of(name),
                                DoubleStream.of(50, 99, 100)
                                        .mapToObj(share -> number(nanos.getValueAtPercentile(share) / 1e6, 2)))
                        .toList());
            }
            zipf(
                    report,
                    here,
                    requireNonNull(RedisCacheManager.create(redis.connections).getCache("plain")));
        }
        return report;
    }

    private static AnnotationConfigApplicationContext node(LoopbackRedis redis) {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        context.getEnvironment()
                .getPropertySources()
                .addFirst(new MapPropertySource(
                        "benchmark",
                        Map.of(
                                "keyspace.serialization.allowed-packages", "dev.keyspace",
                                "keyspace.redis.timeout", "2s",
                                "keyspace.caches.invalidate.shared", "invalidate",
                                "keyspace.caches.values.shared", "values",
                                "keyspace.caches.zipf.shared", "values",
                                // Holds so many of the keys that about 95% of the reads are local.
                                "keyspace.caches.zipf.max-entries", KEYS * 67 / 100)));
        context.registerBean(
                LettuceConnectionFactory.class, () -> new LettuceConnectionFactory("127.0.0.1", redis.port));
        context.register(KeyspaceConfiguration.class, KeyspaceRedisAutoConfiguration.class);
        context.refresh();
        return context;
    }

    private static Histogram delays(Cache evicting, KeyspaceCacheManager other, String name) {
        Histogram nanos = new Histogram(3);
        KeyspaceCache<Long, String> copies = other.getNativeCache(name);
        for (long key = -EVICTIONS; key < EVICTIONS; key++) {
            copies.put(key, "copy");
            long start = System.nanoTime();
            evicting.evict(key);
            while (copies.containsKey(key) && System.nanoTime() - start < TimeUnit.SECONDS.toNanos(5)) {
                LockSupport.parkNanos(10_000);
            }
            if (key >= 0) {
                nanos.recordValue(System.nanoTime() - start);
            }
        }
        return nanos;
    }

    private static void zipf(Report report, KeyspaceCacheManager manager, Cache theirs) {
        Cache ours = manager.getCache("zipf");
        for (int i = 0; i < KEYS; i++) {
            ours.put(KeyType.LONG.key(i), Order.example(i));
            theirs.put(KeyType.LONG.key(i), Order.example(i));
        }
        Iterator<Object> requests =
                Arrays.asList(KeyType.LONG.requests(1 << 22, KEYS)).iterator();
        CacheStats stats = manager.getNativeCache("zipf").stats();
        nanosPerRead(ours, requests, 600_000);
        nanosPerRead(theirs, requests, 30_000);
        long missesBefore = stats.misses();
        double ourNanos = 0;
        double theirNanos = 0;
        for (int round = 0; round < ROUNDS; round++) {
            ourNanos += nanosPerRead(ours, requests, 100_000) / ROUNDS;
            theirNanos += nanosPerRead(theirs, requests, 5_000) / ROUNDS;
        }
        report.table(
                "Zipf reads of the DTO, one thread",
                List.of("Local reads, %", "Keyspace, µs", "RedisCacheManager, µs", "Times as fast"));
        report.row(List.of(
                number(100 - (stats.misses() - missesBefore) / (ROUNDS * 1_000.0), 1),
                number(ourNanos / 1e3, 1),
                number(theirNanos / 1e3, 1),
                number(theirNanos / ourNanos, 1)));
    }

    private static double nanosPerRead(Cache cache, Iterator<Object> requests, int reads) {
        long start = System.nanoTime();
        for (int i = 0; i < reads; i++) {
            requireNonNull(cache.get(requests.next()));
        }
        return (double) (System.nanoTime() - start) / reads;
    }
}
