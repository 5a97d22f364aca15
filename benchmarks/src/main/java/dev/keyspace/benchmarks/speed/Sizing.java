package dev.keyspace.benchmarks.speed;

import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.memory.sizing.ObjectLayout;
import java.util.stream.IntStream;
import org.ehcache.sizeof.SizeOf;
import org.ehcache.sizeof.impl.ReflectionSizeOf;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Sizing alone. Ehcache's Unsafe sizer fails on records, so its reflective one runs, with the JDK's packages opened to it, and without an agent. */
@State(Scope.Benchmark)
@org.openjdk.jmh.annotations.Fork(
        jvmArgsPrepend = {
            "--add-opens=java.base/java.lang=ALL-UNNAMED",
            "--add-opens=java.base/java.util=ALL-UNNAMED",
            "--add-opens=java.base/java.math=ALL-UNNAMED",
            "--add-opens=java.base/java.time=ALL-UNNAMED"
        })
public class Sizing {
    private final Object[] values =
            IntStream.range(0, 1_024).mapToObj(Order::example).toArray();
    private final DeepSizer ours = new DeepSizer(ObjectLayout.current(), null);
    private final SizeOf theirs = new ReflectionSizeOf();

    @Benchmark
    public long keyspace(Cursor cursor) {
        return ours.sizeOf(true, cursor.next(values), Long.MAX_VALUE);
    }

    @Benchmark
    public long ehcache(Cursor cursor) {
        return theirs.deepSizeOf(cursor.next(values));
    }
}
