package dev.keyspace.benchmarks.speed;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** A cache that holds every requested key. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Hits {
    static final int ENTRIES = 1 << 16;

    @Param("KEYSPACE")
    Peer peer;

    @Param("LONG")
    KeyType keys;

    @Param("0")
    int ttlMinutes;

    private final Object[] values = LongStream.range(1_000, 2_024).boxed().toArray();
    private Cache cache;
    private Object[] requests;

    @Setup
    public void fill() {
        cache = peer.create(2 * ENTRIES, Duration.ofMinutes(ttlMinutes), keys.key(0), values[0]);
        IntStream.range(0, ENTRIES).forEach(i -> cache.put(keys.key(i), values[i % values.length]));
        requests = keys.requests(1 << 20, ENTRIES);
        System.gc();
    }

    @Benchmark
    public @Nullable Object read(Cursor cursor) {
        return requireNonNull(cache.get(cursor.next(requests))).get();
    }

    @Benchmark
    public @Nullable Object readWrite(Cursor cursor) {
        Object key = cursor.next(requests);
        if (cursor.isOneInFour()) {
            cache.put(key, cursor.next(values));
            return key;
        }
        return requireNonNull(cache.get(key)).get();
    }
}
