package dev.keyspace.benchmarks.speed;

import java.time.Duration;
import java.util.Collections;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** Evicting puts, spread evenly over some caches that hold 100,000 entries between them. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class ManyCaches {
    @Param("1")
    int count;

    private Cache[] caches;

    @Setup
    public void create() {
        caches = Peer.KEYSPACE
                .create(Collections.nCopies(
                        count, new Peer.Shape(100_000 / count, Duration.ZERO, false, KeyType.LONG.key(0), true)))
                .toArray(Cache[]::new);
    }

    @Benchmark
    public void put(Cursor cursor) {
        int number = cursor.next() & Integer.MAX_VALUE;
        caches[((number * 0x9E37_79B9) >>> 1) % caches.length].put(KeyType.LONG.key(number), true);
    }
}
