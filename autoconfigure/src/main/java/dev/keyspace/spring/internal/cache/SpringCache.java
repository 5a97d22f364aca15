package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.spi.RemoteTier;
import dev.keyspace.spring.internal.transaction.Transactions;
import java.util.Collection;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.support.NullValue;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.util.ClassUtils;

/**
 * Spring's {@link Cache} over a core cache and its remote tier. The manager hands out one instance for each cache, and
 * each call of an annotated method gets a view of its own, which knows its {@link CacheCall}.
 */
public final class SpringCache implements Cache {

    private static final Object ABSENT = new Object();

    private final Common common;

    /** Null in the manager's instance, which works out who is calling each time. */
    private final @Nullable CacheCall call;

    /** In the manager's instance of a cache that is not shared, the cache itself: the shortest way for a read by hand. */
    private final @Nullable KeyspaceCache<Object, Object> local;

    /** What a cache's views have in common. */
    private record Common(
            CacheParts parts,
            ReadPath reads,
            Transactions transactions,
            WrappedCache.CurrentCall current,
            boolean refreshes) {}

    public SpringCache(KeyspaceCache<Object, Object> cache, Transactions transactions, LoadObservations observations) {
        this(new CacheParts(cache, new NoRemoteTier(cache), observations), transactions);
    }

    private SpringCache(CacheParts parts, Transactions transactions) {
        boolean refreshes = !parts.cache().settings().refreshAfter().isZero();
        this.common = new Common(parts, new ReadPath(parts), transactions, new WrappedCache.CurrentCall(), refreshes);
        this.call = null;
        this.local = parts.isShared() ? null : parts.cache();
        parts.access().adapter().set(this);
    }

    private SpringCache(Common common, CacheCall call) {
        this.common = common;
        this.call = call;
        this.local = null;
    }

    /** Returns the cache of ours that this one is or wraps, if any. */
    public static @Nullable SpringCache behind(Cache cache) {
        if (cache instanceof SpringCache ours) {
            return ours;
        }
        try {
            return cache.getNativeCache() instanceof KeyspaceCache<?, ?> local
                            && Internals.access(local).adapter().get() instanceof SpringCache ours
                    ? ours
                    : null;
        } catch (RuntimeException hasNoNativeCache) {
            return null;
        }
    }

    /** Returns the cache that takes this one's place, with a remote tier behind it. */
    public SpringCache backedBy(RemoteTier remote) {
        return new SpringCache(
                new CacheParts(getNativeCache(), remote, loadTimes().observations()), common.transactions);
    }

    /** Returns a view of {@code cache}, which is this one or wraps it, whose operations belong to the call. */
    public Cache forCall(Cache cache, CacheCall newCall) {
        return cache == this ? new SpringCache(common, newCall) : new WrappedCache(cache, common.current, newCall);
    }

    public Transactions transactions() {
        return common.transactions;
    }

    public LoadTimes loadTimes() {
        return common.parts.loadTimes();
    }

    /** Whether many keys are best read through {@code retrieve}, all at once, by a caller that will wait or is {@code async}. */
    public boolean prefersRetrieve(boolean async) {
        return common.parts.isShared() && (async || common.parts.remote().mayWait());
    }

    /** Returns the key's value if a plain local hit is the whole answer for this thread; or else {@code none}, with nothing counted. */
    public @Nullable Object plainHit(Object key, Object none) {
        return !common.refreshes && common.transactions.leaveCachesAsTheyAre()
                ? common.parts.access().hit(key, none)
                : none;
    }

    private CacheCall call() {
        CacheCall known = call != null ? call : common.current.get();
        return known != null ? known : CacheCall.byHand(common.transactions);
    }

    @Override
    public String getName() {
        return getNativeCache().name();
    }

    @Override
    public KeyspaceCache<Object, Object> getNativeCache() {
        return common.parts.cache();
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        KeyspaceCache<Object, Object> direct = local;
        if (direct != null && !common.transactions.isEnabled() && !common.current.isUsed()) {
            Object value = direct.getOrDefault(key, ABSENT);
            return value == ABSENT ? null : new SimpleValueWrapper(value);
        }
        return wrap(common.reads.get(key, call()));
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
        CacheCall caller = call();
        try {
            return (T) common.reads.load(key, loader, caller);
        } catch (ExecutionException e) {
            // Spring expects a method's checked exception in its wrapper, which a joined load of another kind lacks.
            Throwable cause = requireNonNull(e.getCause());
            boolean checked = !(cause instanceof RuntimeException || cause instanceof Error);
            throw new ValueRetrievalException(
                    key,
                    loader,
                    checked && caller.loadsOnMiss() ? new CacheOperationInvoker.ThrowableWrapper(cause) : cause);
        }
    }

    /** Like Spring's own caches, it completes with a wrapper if nulls can be cached, and with null for a late miss. */
    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        CompletableFuture<?> answer = common.reads
                .getAsync(key, call())
                .thenApply(
                        hit -> hit == null || getNativeCache().settings().cacheNullValues() ? wrap(hit) : hit.value());
        return answer.isDone() && answer.join() == null ? null : answer;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        Supplier<CompletableFuture<@Nullable Object>> method = () -> Objects.requireNonNullElseGet(
                (CompletableFuture<@Nullable Object>) loader.get(), () -> completedFuture(null));
        return (CompletableFuture<T>) unwrapFailure(common.reads.loadAsync(key, method, call()));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        CacheCall caller = call();
        if (caller.loadsOnMiss()) {
            common.reads.fill(key, withoutNullMarker(value), caller);
        } else {
            writes().put(key, withoutNullMarker(value), caller);
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return wrap(writes().putIfAbsent(key, withoutNullMarker(value), call()));
    }

    @Override
    public void evict(Object key) {
        writes().evict(key, call());
    }

    public void evictAll(Collection<Object> keys) {
        writes().evictAll(keys, call());
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return writes().evictEarly(key, call());
    }

    @Override
    public void clear() {
        writes().clear(call());
    }

    @Override
    public boolean invalidate() {
        return writes().clearEarly(call());
    }

    private WritePath writes() {
        return common.parts.writes();
    }

    private static @Nullable ValueWrapper wrap(Lookup.@Nullable Hit hit) {
        return hit == null ? null : new SimpleValueWrapper(hit.value());
    }

    /** Core keeps nulls itself, so Spring's marker for one is never stored. */
    static @Nullable Object withoutNullMarker(@Nullable Object value) {
        return value instanceof NullValue ? null : value;
    }

    /** A caller that joined another's load must see the method's exception, not the interceptor's wrapper. */
    private static <T> CompletableFuture<T> unwrapFailure(CompletableFuture<T> future) {
        if (future.isDone() && !future.isCompletedExceptionally()) {
            return future;
        }
        return future.exceptionallyCompose(failure -> failedFuture(
                failure.getCause() instanceof CacheOperationInvoker.ThrowableWrapper wrapper
                        ? wrapper.getOriginal()
                        : failure));
    }
}
