package dev.keyspace.benchmarks.speed;

import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** Puts and gets of 100,000 strings that have one hash code, beside as many ordinary ones of the same length. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Collisions {
    private static final int KEYS = 100_000;

    @Param("true")
    boolean colliding;

    private Cache cache;
    private String[] keys;

    @Setup
    public void prepare() {
        cache = Footprint.empty(Peer.KEYSPACE, 1)[0];
        keys = IntStream.range(1 << 17, (1 << 17) + KEYS)
                .mapToObj(i -> Integer.toBinaryString(i).replace("0", "Aa").replace("1", colliding ? "BB" : "Xy"))
                .toArray(String[]::new);
    }

    @Benchmark
    public void putGetAndClear(org.openjdk.jmh.infra.Blackhole sink) {
        for (String key : keys) {
            cache.put(key, true);
        }
        for (String key : keys) {
            sink.consume(cache.get(key));
        }
        cache.clear();
    }
}
