package dev.keyspace.benchmarks.speed;

import static dev.keyspace.benchmarks.report.Report.number;
import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.Snapshot;
import dev.keyspace.benchmarks.report.Report;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.springframework.cache.Cache;

/** Serialized storage beside storage by reference, and snapshots. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Copies {
    private static final int ENTRIES = 1 << 13;
    private static final int MILLION = 1_000_000;

    @Param("false")
    boolean serialized;

    private final Object[] values =
            IntStream.range(0, ENTRIES).mapToObj(Order::example).toArray();
    private final Object[] requests = KeyType.LONG.requests(1 << 18, ENTRIES);
    private Cache cache;

    private static KeyspaceCacheManager manager(boolean serialized) {
        return new KeyspaceCacheManager(Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(0))
                .codec(new KryoCodec(new AllowedClasses(List.of("dev.keyspace"), Copies.class.getClassLoader())))
                .cacheSettings(name -> CacheSettings.defaults().withSerialized(serialized))
                .build());
    }

    @Setup
    public void fill() {
        cache = manager(serialized).getCache("benchmark");
        IntStream.range(0, ENTRIES).mapToObj(KeyType.LONG::key).forEach(key -> cache.put(key, valueOf(key)));
    }

    private Object valueOf(Object key) {
        return values[key.hashCode() & (ENTRIES - 1)];
    }

    @Benchmark
    public @Nullable Object read(Cursor cursor) {
        return requireNonNull(cache.get(cursor.next(requests))).get();
    }

    @Benchmark
    public void write(Cursor cursor) {
        Object key = cursor.next(requests);
        cache.put(key, valueOf(key));
    }

    /** Each value comes to stand under several keys, so it is found to be shared and charged once. */
    @Benchmark
    public void writeShared(Cursor cursor) {
        cache.put(cursor.next(requests), cursor.next(values));
    }

    static Report report(Report report) throws IOException {
        report.table(
                "A million entries",
                List.of("Value", "Store", "Entries a megabyte", "Snapshot, MB", "Save, s", "Load, s"));
        for (boolean orders : new boolean[] {false, true}) {
            for (boolean serialized : new boolean[] {false, true}) {
                List<String> row = new ArrayList<>(
                        List.of(orders ? "DTO" : "Short string", serialized ? "serialized" : "reference"));
                row.addAll(measure(serialized, i -> orders ? Order.example(i) : "value " + i));
                report.row(row);
            }
        }
        return report;
    }

    private static List<String> measure(boolean serialized, IntFunction<Object> values) throws IOException {
        Path file = Files.createTempFile("keyspace", ".snapshot");
        try (KeyspaceCacheManager manager = manager(serialized)) {
            Cache cache = manager.getCache("benchmark");
            IntStream.range(0, MILLION).forEach(i -> cache.put(KeyType.LONG.key(i), values.apply(i)));
            double perMegabyte =
                    (double) MILLION * (1 << 20) / manager.keyspace().stats().usedMemory();
            Snapshot snapshot = manager.keyspace().snapshot(file, name -> true);
            long start = System.nanoTime();
            snapshot.save();
            long saved = System.nanoTime();
            cache.clear();
            long cleared = System.nanoTime();
            if (snapshot.load().entries() != MILLION) {
                throw new IllegalStateException("The snapshot lost entries");
            }
            double loading = (System.nanoTime() - cleared) / 1e9;
            return List.of(
                    number(perMegabyte, 0),
                    number(Files.size(file) / 1_048_576.0, 0),
                    number((saved - start) / 1e9, 1),
                    number(loading, 1));
        } finally {
            Files.deleteIfExists(file);
        }
    }
}
