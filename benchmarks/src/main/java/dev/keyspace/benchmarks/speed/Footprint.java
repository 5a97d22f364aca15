package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.EvictionPolicy;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;

/** Prints the heap that a cache holds for each entry beyond its key and value. It runs in a JVM of its own. */
final class Footprint {
    private static final int MILLION = 1_000_000;

    private Footprint() {}

    public static void main(String[] arguments) {
        Object[] keys =
                IntStream.range(0, 10 * MILLION).mapToObj(KeyType.LONG::key).toArray();
        // Loads the classes, which would otherwise be charged to the first cache.
        List.of(Peer.KEYSPACE, Peer.CAFFEINE, Peer.CACHE2K)
                .forEach(peer -> peer.create(new Peer.Shape(1, Duration.ofHours(1), false, 1, 1)));
        live();
        for (Duration ttl : List.of(Duration.ZERO, Duration.ofHours(1))) {
            Peer.Shape full = new Peer.Shape(MILLION, ttl, false, keys[0], true);
            Supplier<Cache> lru = () -> Peer.keyspace(
                            List.of(full),
                            Keyspace.builder()
                                    .settings(KeyspaceSettings.defaults().withPolicy(EvictionPolicy.ALLKEYS_LRU)))
                    .get(0);
            List<Supplier<Cache>> caches = List.of(
                    lru,
                    () -> Peer.KEYSPACE.create(full),
                    () -> weighingCaffeine(ttl),
                    () -> Peer.CACHE2K.create(full));
            // More writes than fit, so that whatever a policy keeps about evicted entries exists.
            System.out.println(caches.stream()
                    .map(cache -> overhead(() -> new Cache[] {cache.get()}, keys, MILLION, 2 * MILLION))
                    .collect(Collectors.joining(
                            "|", (ttl.isZero() ? "1,000,000, full" : "1,000,000, full, with a TTL") + "|", "|")));
        }
        // Pairs of entries and caches.
        for (int[] shape : new int[][] {{100_000, 1}, {MILLION, 1}, {10 * MILLION, 1}, {MILLION, 1_000}}) {
            System.out.println(
                    number(shape[0], 0) + (shape[1] == 1 ? "" : " in " + number(shape[1], 0) + " caches") + "||"
                            + overhead(() -> empty(Peer.KEYSPACE, shape[1]), keys, shape[0], shape[0]) + "|||"
                            + overhead(() -> empty(Peer.MAP, shape[1]), keys, shape[0], shape[0]));
        }
    }

    /** Unbounded caches. */
    static Cache[] empty(Peer peer, int caches) {
        CacheManager manager = peer == Peer.MAP
                ? new ConcurrentMapCacheManager()
                : new KeyspaceCacheManager(Keyspace.builder()
                        .settings(KeyspaceSettings.defaults().withMaxmemory(0))
                        .build());
        return IntStream.range(0, caches)
                .mapToObj(i -> manager.getCache("cache " + i))
                .toArray(Cache[]::new);
    }

    private static Cache weighingCaffeine(Duration ttl) {
        Caffeine<Object, Object> builder = Caffeine.newBuilder()
                .executor(Runnable::run)
                .recordStats()
                .maximumWeight(MILLION)
                .weigher((key, value) -> 1);
        return new CaffeineCache("benchmark", (ttl.isZero() ? builder : builder.expireAfterWrite(ttl)).build());
    }

    private static String overhead(Supplier<Cache[]> create, Object[] keys, int entries, int writes) {
        long before = live();
        Cache[] caches = create.get();
        for (int i = 0; i < writes; i++) {
            // Consecutive ids go to one cache, so that each cache has ids as dense as a single one would.
            caches[i / 1_000 % caches.length].put(keys[i], true);
        }
        double bytes = (double) (live() - before) / entries;
        Arrays.stream(caches).forEach(Cache::clear);

        return number(bytes, 1);
    }

    private static long live() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }
}
