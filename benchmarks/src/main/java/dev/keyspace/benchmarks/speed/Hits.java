package dev.keyspace.benchmarks.speed;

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

/** A cache that holds every requested key. Caffeine does less work for a read until it is half full, so both states are measured. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Hits {
    @Param("KEYSPACE")
    Peer peer;

    @Param("LONG")
    KeyType keys;

    @Param("1000")
    int entries;

    @Param("30")
    int percentFull;

    @Param("0")
    int ttlMinutes;

    private final Object[] values = LongStream.range(1_000, 2_024).boxed().toArray();
    private Cache cache;
    private Object[] requests;

    @Setup
    public void fill() {
        cache = peer.create(new Peer.Shape(
                entries * 100 / percentFull, Duration.ofMinutes(ttlMinutes), false, keys.key(0), values[0]));
        IntStream.range(0, entries).forEach(i -> cache.put(keys.key(i), values[i % values.length]));
        requests = keys.requests(Math.max(1 << 16, Integer.highestOneBit(entries) * 4), entries);
        System.gc();
    }

    /** A peer that divides its capacity among segments may have dropped a few entries. */
    @Benchmark
    public @Nullable Object read(Cursor cursor) {
        Cache.ValueWrapper found = cache.get(cursor.next(requests));
        return found == null ? null : found.get();
    }

    @Benchmark
    public @Nullable Object readWrite(Cursor cursor) {
        if (!cursor.isOneInFour()) {
            return read(cursor);
        }
        cache.put(cursor.next(requests), cursor.next(values));
        return null;
    }
}
