package dev.keyspace.internal.store;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.TestAccess;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.internal.table.TableTest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/** All kinds of operation on four kinds of cache, with a check of each value that is read. */
final class Mix {
    static final long BUDGET = 300_000;
    private static final int KEYS = 4_000;

    private final Keyspace keyspace;
    private final List<List<String>> lookups = IntStream.range(0, 3)
            .mapToObj(
                    list -> IntStream.range(0, 60).mapToObj(i -> list + "-" + i).toList())
            .toList();

    private record Value(int key, byte[] padding, List<String> common) {}

    Mix(Keyspace keyspace) {
        this.keyspace = keyspace;
        IntStream.range(0, 4).forEach(name -> keyspace.cache(String.valueOf(name)));
    }

    static CacheSettings settings(String name) {
        return switch (name) {
            case "1" -> CacheSettings.defaults().withMaxEntries(200).withMaxIdle(Duration.ofMillis(300));
            case "2" ->
                CacheSettings.defaults()
                        .withMaxmemory(BUDGET / 4)
                        .withTtl(Duration.ofMillis(500))
                        .withStaleIfError(Duration.ofSeconds(1));
            case "0" -> CacheSettings.defaults().withMinmemory(BUDGET / 8);
            default -> CacheSettings.defaults();
        };
    }

    void step(int dice, int key) {
        KeyspaceCache<Object, Value> cache = keyspace.cache(String.valueOf(key % 4));
        Object id = key % 5 == 0 ? TableTest.colliding(key, 12) : key;
        Value value = new Value(key, new byte[dice % 300], key % 4 == 3 ? lookups.get(key % 3) : null);
        Value seen = null;
        switch (dice % 10) {
            case 0 -> cache.remove(id);
            case 1 -> cache.expire(id, Duration.ofMillis(1 + dice % 50));
            case 2 -> seen = cache.putIfAbsent(id, value);
            case 3 -> seen = load(cache, id, value);
            case 4 -> seen = loadAsync(cache, id, value);
            case 5 -> seen = cache.get(id);
            case 7 ->
                TestAccess.local(cache)
                        .write(Write.put(id, value)
                                .withTags(WriteTags.of(List.of("t" + key % 50, "u" + key), System.nanoTime())));
            case 6 -> cache.put(id, value, Duration.ofMillis(1 + dice % 70));
            default -> cache.put(id, value);
        }
        if (dice % 101 == 0) {
            TestAccess.local(cache).evictTags(List.of("t" + dice % 50), name -> true);
        }
        if (dice % 5_003 == 0) {
            cache.removeIf((each, stored) -> stored.key % 8 != 0);
        }
        if (seen != null && seen.key != key) {
            throw new AssertionError("Key " + key + " gave the value of " + seen.key);
        }
    }

    void step(RandomGenerator random) {
        step(random.nextInt(1_000_000), random.nextInt(KEYS));
    }

    /** A caller that waits for another's load gets that one's Error. */
    private static Value load(KeyspaceCache<Object, Value> cache, Object id, Value value) {
        try {
            return cache.get(id, () -> value);
        } catch (ExecutionException failed) {
            throw (Error) failed.getCause();
        }
    }

    private static Value loadAsync(KeyspaceCache<Object, Value> cache, Object id, Value value) {
        try {
            return cache.getAsync(id, () -> CompletableFuture.completedFuture(value))
                    .getNow(null);
        } catch (CompletionException failed) {
            throw (Error) failed.getCause();
        }
    }
}
