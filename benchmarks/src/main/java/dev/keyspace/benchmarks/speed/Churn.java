package dev.keyspace.benchmarks.speed;

import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** A full cache that evicts for each new key. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Churn {
    private static final int KEYS_PER_ENTRY = 64;

    @Param("KEYSPACE")
    Peer peer;

    @Param("1000")
    int entries;

    /** Whether Keyspace is bounded by max-entries instead of its budget. */
    @Param("false")
    boolean capped;

    @Param("false")
    boolean orders;

    private Cache cache;
    private int[] requests;

    @Setup
    public void fill() {
        cache = peer.create(new Peer.Shape(entries, Duration.ZERO, capped, KeyType.LONG.key(0), load(0)));
        Random random = new Random(1);
        // A rank that is uniform in its logarithm follows Zipf's law, and needs no table of 64 million keys.
        requests = random.doubles(entries < 100_000 ? 1 << 21 : 1 << 24)
                .mapToInt(share -> (int) Math.pow((double) entries * KEYS_PER_ENTRY, share))
                .toArray();
        IntStream.range(0, entries).forEach(rank -> cache.put(KeyType.LONG.key(rank), load(rank)));
        System.gc();
    }

    @Benchmark
    public @Nullable Object getOrPut(Cursor cursor) {
        int rank = requests[cursor.next() & (requests.length - 1)];
        Object key = KeyType.LONG.key(rank);
        Cache.ValueWrapper found = cache.get(key);
        if (found != null) {
            return found.get();
        }
        Object value = load(rank);
        cache.put(key, value);
        return value;
    }

    @Benchmark
    public void put(Cursor cursor) {
        int number = cursor.next() & Integer.MAX_VALUE;
        cache.put(KeyType.LONG.key(number), load(number));
    }

    private Object load(int number) {
        return orders ? Order.example(number & 0xFFFFF) : Long.valueOf(1_000L + number);
    }
}
