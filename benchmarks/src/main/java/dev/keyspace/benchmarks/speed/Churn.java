package dev.keyspace.benchmarks.speed;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** A full cache that misses about a third of its requests, and evicts for each. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Churn {
    @Param("KEYSPACE")
    Peer peer;

    @Param("LONG")
    KeyType keys;

    @Param("false")
    boolean orders;

    private Cache cache;
    private Object[] requests;

    @Setup
    public void fill() {
        cache = peer.create(Hits.ENTRIES / 4, Duration.ZERO, keys.key(0), load(keys.key(0)));
        requests = keys.requests(1 << 21, 1 << 20);
        System.gc();
    }

    @Benchmark
    public @Nullable Object getOrPut(Cursor cursor) {
        Object key = cursor.next(requests);
        Cache.ValueWrapper found = cache.get(key);
        if (found != null) {
            return found.get();
        }
        Object value = load(key);
        cache.put(key, value);
        return value;
    }

    private Object load(Object key) {
        int number = key.hashCode() & 0xFFFFF;
        return orders ? Order.example(number) : Long.valueOf(1_000L + number);
    }
}
