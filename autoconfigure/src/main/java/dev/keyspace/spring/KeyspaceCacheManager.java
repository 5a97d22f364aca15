package dev.keyspace.spring;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.internal.cache.LoadObservations;
import dev.keyspace.spring.internal.cache.ManagerFacade;
import dev.keyspace.spring.internal.cache.ManagerTags;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.cache.TransactionAwareCache;
import dev.keyspace.spring.internal.proxy.Interception;
import dev.keyspace.spring.internal.transaction.OwnTransaction;
import dev.keyspace.spring.internal.transaction.Transactions;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.SimpleCacheManager;

/**
 * A {@link CacheManager} whose caches share the budget of one {@link Keyspace}. A cache is made on first use. The
 * manager owns the keyspace and closes it. The class is open so that Spring can proxy it, not for subclasses of your own.
 */
public class KeyspaceCacheManager extends ManagerFacade
        implements CacheManager, BeanFactoryAware, SmartInitializingSingleton, AutoCloseable {
    private final Keyspace keyspace;
    private final Map<String, Cache> caches = new ConcurrentHashMap<>();
    private final Transactions transactions = ManagerTags.of(this).transactions();
    private final LoadObservations observations = new LoadObservations();
    private final AtomicReference<@Nullable BeanFactory> unconnected = new AtomicReference<>();

    private final UnaryOperator<Cache> decorator;

    public KeyspaceCacheManager(Keyspace keyspace) {
        this(keyspace, cache -> cache);
    }

    /** {@code decorator} may wrap or replace each cache, once, before it is first handed out. */
    public KeyspaceCacheManager(Keyspace keyspace, UnaryOperator<Cache> decorator) {
        this.keyspace = requireNonNull(keyspace);
        this.decorator = requireNonNull(decorator);
        keyspace.observeCaches(cache -> {
            ManagerTags.of(this).onCache(Internals.access(cache));
            trackIfTransactionAware(cache);
        });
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
            cache = caches.computeIfAbsent(
                    name, key -> decorator.apply(new SpringCache(made, transactions, observations)));
        }
        return transactions.isEnabled() ? TransactionAwareCache.of(cache) : cache;
    }

    @Override
    public Collection<String> getCacheNames() {
        return keyspace.caches().stream().map(KeyspaceCache::name).toList();
    }

    /** A view that has only these caches, for a {@code CompositeCacheManager} whose other managers serve the rest. */
    public CacheManager only(String... names) {
        SimpleCacheManager view = new SimpleCacheManager();
        view.setCaches(Stream.of(names).map(this::getCache).toList());
        view.initializeCaches();
        return view;
    }

    /**
     * Removes the entries that have any of these {@link CacheTags tags} from all caches, and from shared ones on the other nodes too. If
     * the manager is transaction-aware, the caller's transaction sees that at once, and others at its commit.
     *
     * @throws IllegalArgumentException if a tag has more than 500 characters; the others are evicted
     */
    public void evictTags(String... tags) {
        ManagerTags.of(this).begin(OwnTransaction.NONE).evict(List.of(tags), false);
    }

    public boolean isTransactionAware() {
        return transactions.isEnabled();
    }

    /** Keeps what a transaction puts, evicts and loads from all others until it commits. This needs spring-tx. */
    public void setTransactionAware(boolean transactionAware) {
        if (transactionAware && !Transactions.areAvailable()) {
            throw new IllegalStateException("A transaction-aware cache needs org.springframework:spring-tx");
        }
        transactions.setEnabled(transactionAware);
        keyspace.caches().forEach(this::trackIfTransactionAware);
    }

    private void trackIfTransactionAware(KeyspaceCache<?, ?> cache) {
        if (transactions.isEnabled()) {
            Internals.access(cache).trackChanges();
        }
    }

    /** Called by Spring. */
    @Override
    public void setBeanFactory(BeanFactory beans) {
        unconnected.set(beans);
    }

    /** Called by Spring. Connects to its cache interceptor and its transaction managers, once. */
    @Override
    public void afterSingletonsInstantiated() {
        if (unconnected.getAndSet(null) instanceof ConfigurableListableBeanFactory beans) {
            observations.connect(beans);
            connect(beans);
            Interception.onChildren(beans, this::connect);
        }
    }

    private void connect(ConfigurableListableBeanFactory beans) {
        transactions.listenTo(beans);
        Interception.install(beans);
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
