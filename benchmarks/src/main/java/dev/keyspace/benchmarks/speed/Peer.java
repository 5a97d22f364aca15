package dev.keyspace.benchmarks.speed;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceBuilder;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.time.Duration;
import java.util.UUID;
import javax.cache.Caching;
import org.cache2k.extra.spring.SpringCache2kCacheManager;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.jsr107.Eh107Configuration;
import org.springframework.cache.Cache;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.jcache.JCacheCache;

/** The contenders, each bounded and with statistics on, except the map that marks the ceiling. */
public enum Peer {
    KEYSPACE,
    KEYSPACE_WITH_ADVISOR,
    CAFFEINE,
    /** Caffeine doing its upkeep on the calling threads, which is often faster on few cores. */
    CAFFEINE_INLINE,
    CACHE2K,
    EHCACHE,
    MAP;

    /** A cache that holds {@code capacity} entries like the example. It lives until the fork ends. */
    Cache create(int capacity, Duration ttl, Object exampleKey, Object exampleValue) {
        return switch (this) {
            case KEYSPACE, KEYSPACE_WITH_ADVISOR ->
                keyspace(
                        capacity,
                        CacheSettings.defaults().withTtl(ttl),
                        exampleKey,
                        exampleValue,
                        Keyspace.builder().advisor(this == KEYSPACE_WITH_ADVISOR));
            case CAFFEINE -> caffeine(Caffeine.newBuilder(), capacity, ttl);
            case CAFFEINE_INLINE -> caffeine(Caffeine.newBuilder().executor(Runnable::run), capacity, ttl);
            case CACHE2K -> cache2k(capacity, ttl);
            case EHCACHE -> ehcache(capacity, ttl);
            case MAP -> new ConcurrentMapCache("benchmark");
        };
    }

    static Cache keyspace(int capacity, CacheSettings settings, Object key, Object value, KeyspaceBuilder builder) {
        KeyspaceCacheManager manager =
                new KeyspaceCacheManager(builder.cacheSettings(name -> settings).build());
        Cache cache = manager.getCache("benchmark");
        cache.put(key, value);
        long bytes = capacity * manager.keyspace().stats().usedMemory();
        manager.keyspace().reconfigure(old -> old.withMaxmemory(bytes));
        cache.clear();
        return cache;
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

    private static Cache ehcache(int capacity, Duration ttl) {
        var configuration = CacheConfigurationBuilder.newCacheConfigurationBuilder(
                        Object.class, Object.class, ResourcePoolsBuilder.heap(capacity))
                .withExpiry(
                        ttl.isZero()
                                ? ExpiryPolicyBuilder.noExpiration()
                                : ExpiryPolicyBuilder.timeToLiveExpiration(ttl));
        var manager = Caching.getCachingProvider().getCacheManager();
        String name = UUID.randomUUID().toString();
        var cache = manager.createCache(name, Eh107Configuration.fromEhcacheCacheConfiguration(configuration));
        manager.enableStatistics(name, true);
        return new JCacheCache(cache);
    }
}
