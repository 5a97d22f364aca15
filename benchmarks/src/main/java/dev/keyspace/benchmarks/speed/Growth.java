package dev.keyspace.benchmarks.speed;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;

/** Reads and overwrites as the entries or the caches multiply. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Growth {
    @Param("KEYSPACE")
    Peer peer;

    @Param("100000")
    int entries;

    @Param("1")
    int caches;

    private Cache[] all;
    private Object[] requests;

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

    /** Consecutive ids go to one cache, so that each cache has ids as dense as a single one would. */
    static Cache cacheOf(Cache[] all, Object key) {
        return all[(int) ((Long) key / 1_000 % all.length)];
    }

    @Setup
    public void fill() {
        all = empty(peer, caches);
        IntStream.range(0, entries)
                .mapToObj(KeyType.LONG::key)
                .forEach(key -> cacheOf(all, key).put(key, true));
        requests = KeyType.LONG.requests(1 << 21, entries);
        System.gc();
    }

    @Benchmark
    public @Nullable Object readWrite(Cursor cursor) {
        Object key = cursor.next(requests);
        if (cursor.isOneInFour()) {
            cacheOf(all, key).put(key, true);
            return key;
        }
        return requireNonNull(cacheOf(all, key).get(key)).get();
    }
}
