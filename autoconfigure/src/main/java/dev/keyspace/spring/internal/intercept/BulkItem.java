package dev.keyspace.spring.internal.intercept;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.PendingLoad;
import dev.keyspace.spring.internal.cache.CacheCall;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.cache.SpringLoad;
import java.util.Collection;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/**
 * One id of a {@code @CacheableAll} call. It uses its cache as Spring does for a plain {@code @Cacheable} method, by a
 * get and a put, so resolvers and wrappers work for it too.
 */
public final class BulkItem extends OperationContext implements PendingLoad {

    private final CacheErrorHandler errors;
    private final LoadGroup group;
    private final Executor afterFills;
    private final @Nullable Object id;
    private final Object key;
    private final Cache cache;

    /** These two are set while the cache is resolved, if that is one of ours. */
    private @Nullable SpringCache ours;

    private @Nullable CacheCall call;
    private volatile @Nullable Object value;
    private volatile boolean putting;

    /** The cache that the resolver has chosen for one call. */
    public record Target(OperationContext context, Cache cache, CallResolver resolver, CacheErrorHandler errors) {

        public static Target of(OperationContext context, WiredInterceptor wired) {
            CallResolver resolver = wired.resolverOf(context.getOperation());
            Collection<? extends Cache> resolved = resolver.resolveWithoutViews(context);
            if (resolved.size() != 1) {
                throw new IllegalStateException("@CacheableAll needs one cache, and the resolver gave "
                        + resolved.size() + " for " + context.getOperation().getName());
            }
            return new Target(
                    context,
                    resolved.iterator().next(),
                    resolver,
                    wired.interceptor().getErrorHandler());
        }
    }

    /** @param afterFills takes the steps that wait for the remote tier, to be run once all values have been put */
    public BulkItem(Target target, @Nullable Object id, Object key, LoadGroup group, Executor afterFills) {
        super(target.context);
        this.errors = target.errors;
        this.id = id;
        this.key = key;
        this.group = group;
        this.afterFills = afterFills;
        this.cache = target.resolver.view(target.cache, this);
    }

    void resolved(SpringCache springCache, CacheCall cacheCall) {
        ours = springCache;
        call = cacheCall;
    }

    /** An {@code async} caller must not be made to wait for the remote tier. */
    public CompletableFuture<Lookup> lookUp(boolean async) {
        try {
            CompletableFuture<?> answer =
                    ours != null && ours.prefersRetrieve(async) ? cache.retrieve(key) : completedFuture(cache.get(key));
            return answer == null ? completedFuture(afterMiss()) : answer.handle(this::lookupFor);
        } catch (RuntimeException failure) {
            fail(new CancellationException("The read has failed"));
            errors.handleCacheGetError(failure, cache, key);
            return completedFuture(this);
        }
    }

    /** A read that fails in its future counts as a miss, as it does for Spring. */
    private Lookup lookupFor(@Nullable Object found, @Nullable Throwable failure) {
        if (found == null) {
            return afterMiss();
        }
        // A wrapper may have found the value elsewhere after our cache has missed.
        releaseUnlessCompleted();
        return new Lookup.Hit(found instanceof Cache.ValueWrapper wrapper ? wrapper.get() : found);
    }

    private void releaseUnlessCompleted() {
        SpringLoad load = load();
        if (load != null) {
            load.releaseUnlessCompleted();
        }
    }

    private Lookup afterMiss() {
        CacheCall own = call;
        if (own == null || !(own.lookup() instanceof Lookup.MustWait wait)) {
            return this;
        }
        return new Lookup.MustWait(wait.ended(), () -> {
            try {
                Lookup.Hit hit = wait.result().get();
                return hit == null || hit.value() == null ? hit : own.throughWrapper(hit);
            } catch (ExecutionException e) {
                throw e.getCause() instanceof CacheOperationInvoker.ThrowableWrapper ofSyncMethod
                        ? new ExecutionException(ofSyncMethod.getOriginal())
                        : e;
            }
        });
    }

    /** Returns null for another provider's cache. */
    public @Nullable SpringLoad load() {
        return call != null && call.lookup() instanceof SpringLoad load ? load : null;
    }

    @Override
    public void complete(@Nullable Object loaded) {
        value = loaded;
        putting = true;
        try {
            handlingErrors(() -> cache.put(key, loaded));
        } finally {
            putting = false;
        }
        // A wrapper may make the put later or never, and other callers may be waiting.
        releaseUnlessCompleted();
    }

    @Override
    public void skip() {
        SpringLoad load = load();
        if (load != null) {
            load.skip();
        }
    }

    @Override
    public void fail(Throwable failure) {
        SpringLoad load = load();
        if (load != null) {
            load.fail(failure);
        }
    }

    @Override
    public boolean hasOldValue() {
        SpringLoad load = load();
        return load != null && load.hasOldValue();
    }

    @Override
    public Lookup.@Nullable Hit fallback(Throwable failure) {
        SpringLoad load = load();
        return load == null ? null : load.fallback(failure);
    }

    LoadGroup group() {
        return group;
    }

    void whenFillsAreSent(Runnable step) {
        if (putting) {
            afterFills.execute(() -> handlingErrors(step));
        } else {
            step.run();
        }
    }

    private void handlingErrors(Runnable put) {
        try {
            put.run();
        } catch (RuntimeException failure) {
            errors.handleCachePutError(failure, cache, key, value);
        }
    }

    public @Nullable Object id() {
        return id;
    }
}
