package dev.keyspace.spring;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.call.Transactions;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/**
 * A {@link CacheManager} whose caches share the budget of one {@link Keyspace}. A cache is made on first use. The
 * manager owns the keyspace and closes it.
 */
public final class KeyspaceCacheManager implements CacheManager, AutoCloseable {
    private final Keyspace keyspace;
    private final Map<String, Cache> caches = new ConcurrentHashMap<>();
    private volatile boolean transactionAware;

    private final UnaryOperator<Cache> decorator;

    public KeyspaceCacheManager(Keyspace keyspace) {
        this(keyspace, cache -> cache);
    }

    /** {@code decorator} may wrap or replace each cache, once, before it is first handed out. */
    public KeyspaceCacheManager(Keyspace keyspace, UnaryOperator<Cache> decorator) {
        this.keyspace = requireNonNull(keyspace);
        this.decorator = requireNonNull(decorator);
    }

    public Keyspace keyspace() {
        return keyspace;
    }

    /**
     * The cache behind {@link #getCache}, for TTL operations, inspection and removal by predicate. It acts at once,
     * also in a transaction.
     */
    public <K, V> KeyspaceCache<K, V> getNativeCache(String name) {
        return keyspace.cache(name);
    }

    @Override
    public Cache getCache(String name) {
        Cache cache = caches.get(name);
        if (cache == null) {
            // Made outside the map's lock, because observers of new caches may call back.
            KeyspaceCache<Object, Object> made = keyspace.cache(name);
            cache = caches.computeIfAbsent(name, key -> decorator.apply(new SpringCache(made)));
        }
        return transactionAware ? Transactions.decorate(cache) : cache;
    }

    @Override
    public Collection<String> getCacheNames() {
        return keyspace.caches().stream().map(KeyspaceCache::name).toList();
    }

    public boolean isTransactionAware() {
        return transactionAware;
    }

    /** Makes puts, evictions and clears wait for the commit of the current transaction. This needs spring-tx. */
    public void setTransactionAware(boolean transactionAware) {
        if (transactionAware && !Transactions.areAvailable()) {
            throw new IllegalStateException("A transaction-aware cache needs org.springframework:spring-tx");
        }
        this.transactionAware = transactionAware;
    }

    /** Empties every cache. From Spring Framework 7.0.2 on, this overrides the method of {@link CacheManager}. */
    public void resetCaches() {
        getCacheNames().forEach(name -> getCache(name).invalidate());
    }

    @Override
    public void close() {
        keyspace.close();
    }
}
