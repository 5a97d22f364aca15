package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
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

/** Spring's {@link Cache} over a core cache. Core keeps nulls itself, so Spring's null marker is never stored. */
public class SpringCache implements Cache {
    private static final Object ABSENT = new Object();

    private final KeyspaceCache<Object, Object> cache;
    private final LoadTimes loadTimes;

    public SpringCache(KeyspaceCache<Object, Object> cache) {
        this(cache, new LoadTimes());
    }

    protected SpringCache(KeyspaceCache<Object, Object> cache, LoadTimes loadTimes) {
        this.cache = cache;
        this.loadTimes = loadTimes;
    }

    public final LoadTimes loadTimes() {
        return loadTimes;
    }

    @Override
    public final String getName() {
        return cache.name();
    }

    @Override
    public final KeyspaceCache<Object, Object> getNativeCache() {
        return cache;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        return wrap(cache.getOrDefault(key, ABSENT));
    }

    @Override
    @SuppressWarnings("unchecked")
    public final <T> @Nullable T get(Object key, @Nullable Class<T> type) {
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
            return (T) cache.get(key, () -> load(key, loader));
        } catch (ExecutionException e) {
            throw new ValueRetrievalException(key, loader, e.getCause());
        }
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        ValueWrapper found = wrap(cache.getOrDefault(key, ABSENT));
        return found == null ? null : CompletableFuture.completedFuture(retrieved(found));
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return (CompletableFuture<T>) unwrapFailure(cache.getAsync(key, () -> loadAsync(key, loader)));
    }

    /** Runs for the one caller that loads a key. */
    protected @Nullable Object load(Object key, Callable<?> loader) throws Exception {
        return plain(loadTimes.time(loader));
    }

    protected <T> CompletableFuture<?> loadAsync(Object key, Supplier<CompletableFuture<T>> loader) {
        return loadTimes.timeAsync(loader).thenApply(SpringCache::plain);
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        cache.put(key, plain(value));
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        return wrap(cache.putIfAbsent(key, plain(value), ABSENT));
    }

    @Override
    public final void evict(Object key) {
        evictIfPresent(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return cache.remove(key);
    }

    @Override
    public final void clear() {
        invalidate();
    }

    @Override
    public boolean invalidate() {
        return cache.clear() > 0;
    }

    /** What {@link #retrieve(Object)} completes with: like Spring's own caches, a wrapper if nulls can be cached. */
    protected final @Nullable Object retrieved(ValueWrapper found) {
        return cache.settings().cacheNullValues() ? found : found.get();
    }

    protected static @Nullable Object plain(@Nullable Object value) {
        return value instanceof NullValue ? null : value;
    }

    private static @Nullable ValueWrapper wrap(@Nullable Object value) {
        return value == ABSENT ? null : new SimpleValueWrapper(value);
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
