package dev.keyspace.benchmarks.speed;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.cache2k.extra.spring.SpringCache2kCacheManager;
import org.springframework.cache.Cache;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.concurrent.ConcurrentMapCache;

/** The contenders, each bounded and with statistics on, except the map that marks the ceiling. */
public enum Peer {
    KEYSPACE,
    KEYSPACE_WITH_ADVISOR,
    CAFFEINE,
    /** Caffeine doing its upkeep on the calling threads, which is often faster on few cores. */
    CAFFEINE_INLINE,
    CACHE2K,

    MAP;

    /** A cache that holds {@code capacity} entries like the example. With {@code capped}, Keyspace counts entries instead of bytes. */
    record Shape(int capacity, Duration ttl, boolean capped, Object key, Object value) {}

    Cache create(Shape shape) {
        return create(List.of(shape)).get(0);
    }

    /** They live until the fork ends. Keyspace's share one budget. */
    List<Cache> create(List<Shape> shapes) {
        return switch (this) {
            case KEYSPACE, KEYSPACE_WITH_ADVISOR ->
                keyspace(shapes, Keyspace.builder().advisor(this == KEYSPACE_WITH_ADVISOR));
            case CAFFEINE -> each(shapes, shape -> caffeine(Caffeine.newBuilder(), shape.capacity, shape.ttl));
            case CAFFEINE_INLINE ->
                each(
                        shapes,
                        shape -> caffeine(Caffeine.newBuilder().executor(Runnable::run), shape.capacity, shape.ttl));
            case CACHE2K -> each(shapes, shape -> cache2k(shape.capacity, shape.ttl));
            case MAP -> each(shapes, shape -> new ConcurrentMapCache("benchmark"));
        };
    }

    private static List<Cache> each(List<Shape> shapes, Function<Shape, Cache> make) {
        return shapes.stream().map(make).toList();
    }

    static List<Cache> keyspace(List<Shape> shapes, KeyspaceBuilder builder) {
        KeyspaceCacheManager manager = new KeyspaceCacheManager(builder.cacheSettings(name -> {
                    Shape shape = shapes.get(Integer.parseInt(name));
                    return CacheSettings.defaults()
                            .withTtl(shape.ttl)
                            .withMaxEntries(shape.capped ? shape.capacity : 0);
                })
                .build());
        List<Cache> caches = new ArrayList<>();
        long bytes = 0;
        for (Shape shape : shapes) {
            Cache cache = manager.getCache(String.valueOf(caches.size()));
            cache.put(shape.key, shape.value);
            bytes += (shape.capped ? 2L : 1L)
                    * shape.capacity
                    * manager.keyspace().stats().usedMemory();
            cache.clear();
            caches.add(cache);
        }
        long budget = bytes;
        manager.keyspace().reconfigure(old -> old.withMaxmemory(budget));
        return caches;
    }

    private static Cache caffeine(Caffeine<Object, Object> builder, int capacity, Duration ttl) {
        builder.maximumSize(capacity).recordStats();
        return new CaffeineCache("benchmark", (ttl.isZero() ? builder : builder.expireAfterWrite(ttl)).build());
    }

    private static Cache cache2k(int capacity, Duration ttl) {
        return new SpringCache2kCacheManager(UUID.randomUUID().toString())
                .addCaches(builder -> {
                    builder.name("benchmark").entryCapacity(capacity).boostConcurrency(true);
                    return ttl.isZero() ? builder.eternal(true) : builder.expireAfterWrite(ttl);
                })
                .getCache("benchmark");
    }
}
