package dev.keyspace.internal.load;

import dev.keyspace.CacheSettings;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.cache.RecentChanges;
import dev.keyspace.internal.cache.RemovalNotifier;
import dev.keyspace.internal.cache.TagEvictions;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/**
 * Runs the usual operations once, on a cache that is thrown away. The JVM remembers for ever that a class's initialiser or a lambda's
 * linkage has overflowed the stack, so an application's call must not be the first to reach them.
 */
public final class ClassPreloader {
    static {
        runOperations();
    }

    private ClassPreloader() {}

    /** The first call in a JVM does the work. */
    public static void once() {
        // Initialising this class is all that it takes.
    }

    private static void runOperations() {
        long[] nanos = {0};
        Engine engine = new Engine(
                KeyspaceSettings.defaults().withMaxmemory(1 << 12),
                new Clock(() -> nanos[0], false),
                new Random(1)::nextLong,
                null);
        LocalCache.Services services = new LocalCache.Services(
                engine,
                new RecentChanges(),
                new TagEvictions(engine.tags()),
                null,
                null,
                new RemovalNotifier(List.of((cache, key, value, cause) -> {}), null, Runnable::run, engine.clock()),
                (reason, message) -> new CancellationException(message));
        LocalCache cache = new LocalCache("", CacheSettings.defaults(), services);
        for (long key = 0; key < 100; key++) {
            nanos[0] += 100_000;
            Object value = key % 8 == 0 ? new ArrayList<>(List.of("text", key)) : key;
            cache.getByHand(key / 2, null);
            cache.write(Write.put(key / 2, value).withLife(key % 3));
            cache.putIfAbsent(Write.put(-key, value), null);
        }
        try {
            Loads loads = new Loads(cache, new Loads.Services(engine.clock(), Runnable::run));
            loads.get("loaded", () -> null);
            loads.getAsync("later", () -> CompletableFuture.completedFuture(1)).join();
            cache.write(Write.put("later", 2).withLife(Write.REMAINING));
            cache.retime("later", 1);
            nanos[0] += 5_000_000;
            cache.get("later", null);
            cache.remove("loaded");
            cache.write(Write.put("large", new byte[1 << 13]));
        } catch (ExecutionException | CancellationException refused) {
            cache.removeIf((key, value) -> key instanceof String);
            cache.clear();
        }
    }
}
