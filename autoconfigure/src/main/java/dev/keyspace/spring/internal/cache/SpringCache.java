package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.internal.call.Call;
import dev.keyspace.spring.internal.call.LoadObservations;
import dev.keyspace.spring.internal.call.Transactions;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.util.ClassUtils;

/**
 * Spring's {@link Cache} over a core cache and what backs it. The manager hands out one instance for each cache, and
 * each call of an annotated method gets a view of its own.
 */
public final class SpringCache extends Call.Target implements Cache {
    private final Parts parts;

    /** Null in the manager's instance, which works out who is calling each time. */
    private final @Nullable Call call;

    /** In the manager's instance of a cache that is not shared, the cache itself: the shortest way for a read by hand. */
    private final @Nullable KeyspaceCache<Object, Object> local;

    /** What a cache's views share. */
    private record Parts(
            KeyspaceCache<Object, Object> cache,
            ReadPath reads,
            WritePath writes,
            LoadTimes loadTimes,
            Transactions transactions,
            WrappedCache.Passage passage) {}

    public SpringCache(KeyspaceCache<Object, Object> cache, Transactions transactions, LoadObservations observations) {
        this(cache, transactions, observations, new NoRemoteTier(cache));
    }

    private SpringCache(
            KeyspaceCache<Object, Object> cache,
            Transactions transactions,
            LoadObservations observations,
            RemoteTier backing) {
        WritePath writes = new WritePath(cache, backing);
        LoadTimes loadTimes = new LoadTimes(cache.name(), observations);
        this.parts = new Parts(
                cache,
                new ReadPath(cache, backing, writes, loadTimes),
                writes,
                loadTimes,
                transactions,
                new WrappedCache.Passage());
        this.call = null;
        this.local = backing instanceof NoRemoteTier ? cache : null;
        Internals.access(cache).adapter().set(this);
    }

    private SpringCache(Parts parts, Call call) {
        this.parts = parts;
        this.call = call;
        this.local = null;
    }

    /** The cache that takes this one's place, with a tier behind it. */
    public SpringCache backedBy(RemoteTier backing) {
        return new SpringCache(parts.cache, parts.transactions, parts.loadTimes.observations(), backing);
    }

    @Override
    public Cache forCall(Cache cache, Call newCall) {
        return cache == this ? new SpringCache(parts, newCall) : new WrappedCache(cache, parts.passage, newCall);
    }

    @Override
    public Transactions transactions() {
        return parts.transactions;
    }

    @Override
    public boolean watchesCalls() {
        return parts.reads.watchesCalls();
    }

    @Override
    public boolean asksAhead(boolean async) {
        return parts.reads.asksAhead(async);
    }

    @Override
    public @Nullable Object quickHit(Object key, Object none) {
        return parts.transactions.leaveCachesAsTheyAre() ? parts.reads.quickHit(key, none) : none;
    }

    public LoadTimes loadTimes() {
        return parts.loadTimes;
    }

    private Call call() {
        Call known = call != null ? call : parts.passage.call();
        return known != null ? known : Call.byHand(parts.transactions);
    }

    @Override
    public String getName() {
        return parts.cache.name();
    }

    @Override
    public KeyspaceCache<Object, Object> getNativeCache() {
        return parts.cache;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        KeyspaceCache<Object, Object> direct = local;
        if (direct != null && !parts.transactions.isEnabled() && !parts.passage.isUsed()) {
            return wrap(direct.getOrDefault(key, ReadPath.ABSENT));
        }
        return wrap(parts.reads.get(key, call()));
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        ValueWrapper found = get(key);
        Object value = found == null ? null : found.get();
        if (value != null && type != null && !ClassUtils.isAssignableValue(type, value)) {
            throw new IllegalStateException("Cached value is not of required type [" + type.getName() + "] but a "
                    + value.getClass().getName());
        }
        return (T) value;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        try {
            return (T) parts.reads.load(key, loader, call());
        } catch (ExecutionException e) {
            throw new ValueRetrievalException(key, loader, e.getCause());
        }
    }

    /** Like Spring's own caches, it completes with a wrapper if nulls can be cached, and with null for a late miss. */
    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        CompletableFuture<?> answer = parts.reads
                .getAsync(key, call())
                .thenApply(value ->
                        value == ReadPath.ABSENT || parts.cache.settings().cacheNullValues() ? wrap(value) : value);
        return answer.isDone() && answer.join() == null ? null : answer;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        Supplier<CompletableFuture<@Nullable Object>> method = () -> Objects.requireNonNullElseGet(
                (CompletableFuture<@Nullable Object>) loader.get(), () -> CompletableFuture.completedFuture(null));
        return (CompletableFuture<T>) unwrapFailure(parts.reads.loadAsync(key, method, call()));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        Call caller = call();
        Call.Miss miss = caller.missOf(key);
        if (miss != null) {
            miss.fill(ReadPath.plain(value));
        } else if (caller.isCacheable()) {
            parts.reads.fillWithoutMiss(key, ReadPath.plain(value), caller);
        } else {
            parts.writes.put(key, ReadPath.plain(value), caller);
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return wrap(parts.writes.putIfAbsent(key, ReadPath.plain(value), call()));
    }

    @Override
    public void evict(Object key) {
        parts.writes.evict(key, call());
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return parts.writes.evictEarly(key, call());
    }

    @Override
    public void clear() {
        parts.writes.clear(call());
    }

    @Override
    public boolean invalidate() {
        return parts.writes.clearEarly(call());
    }

    private static @Nullable ValueWrapper wrap(@Nullable Object value) {
        return value == ReadPath.ABSENT ? null : new SimpleValueWrapper(value);
    }

    /** A caller that joined another's load must see the method's exception, not the interceptor's wrapper. */
    private static <T> CompletableFuture<T> unwrapFailure(CompletableFuture<T> future) {
        if (future.isDone() && !future.isCompletedExceptionally()) {
            return future;
        }
        return future.exceptionallyCompose(failure -> CompletableFuture.failedFuture(
                failure.getCause() instanceof CacheOperationInvoker.ThrowableWrapper wrapper
                        ? wrapper.getOriginal()
                        : failure));
    }
}
