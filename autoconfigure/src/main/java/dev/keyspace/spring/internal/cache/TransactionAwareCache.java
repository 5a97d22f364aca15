package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/**
 * What a transaction-aware manager hands out. Our caches follow transactions themselves, so this passes everything on.
 * It has Spring's type because applications and Boot cast to that, to reach the cache that acts at once.
 */
public final class TransactionAwareCache extends TransactionAwareCacheDecorator {
    private final Cache cache;

    private TransactionAwareCache(Cache cache) {
        super(cache);
        this.cache = cache;
    }

    /** A decorator may have put another provider's cache in the place of ours, and that needs Spring's behaviour. */
    public static Cache of(Cache cache) {
        return SpringCache.behind(cache) != null
                ? new TransactionAwareCache(cache)
                : new TransactionAwareCacheDecorator(cache);
    }

    public Cache cache() {
        return cache;
    }

    @Override
    public Cache getTargetCache() {
        return requireNonNull(SpringCache.behind(cache)).forCall(cache, CacheCall.DIRECT);
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        cache.put(key, value);
    }

    @Override
    public void evict(Object key) {
        cache.evict(key);
    }

    @Override
    public void clear() {
        cache.clear();
    }
}
