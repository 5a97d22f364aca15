package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.PendingLoad;
import dev.keyspace.spring.internal.cache.CacheCall;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.cache.SpringLoad;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * One id of a {@code @CacheableAll} call. It uses its cache as Spring does for a plain {@code @Cacheable} method, by a
 * get and a put, so resolvers and wrappers work for it too.
 */
public final class BulkItem implements CacheOperationInvocationContext<CacheableOperation>, PendingLoad {

    private final Batch batch;
    private final @Nullable Object id;
    private final Object key;
    private final Cache cache;

    /** These two are set while the cache is resolved, if that is one of ours. */
    private @Nullable SpringCache ours;

    private @Nullable CacheCall call;

    /**
     * What the ids of one run of the method have in common.
     *
     * @param afterFills takes the steps that wait for the remote tier, to be run once all values have been put
     */
    public record Batch(
            CacheableOperation operation, MethodInvocation invocation, LoadGroup group, Executor afterFills) {}

    public BulkItem(Batch batch, @Nullable Object id, Object key, CacheResolver resolver) {
        this.batch = batch;
        this.id = id;
        this.key = key;
        Collection<? extends Cache> resolved = resolver.resolveCaches(this);
        if (resolved.size() != 1) {
            throw new IllegalStateException("@CacheableAll needs one cache, and the resolver gave " + resolved.size()
                    + " for " + batch.operation.getName());
        }
        this.cache = resolved.iterator().next();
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
            fail(failure);
            throw failure;
        }
    }

    /** A read that fails in its future counts as a miss, as it does for Spring. */
    private Lookup lookupFor(@Nullable Object found, @Nullable Throwable failure) {
        return found == null
                ? afterMiss()
                : new Lookup.Hit(found instanceof Cache.ValueWrapper wrapper ? wrapper.get() : found);
    }

    private Lookup afterMiss() {
        CacheCall own = call;
        if (own == null || !(own.lookup() instanceof Lookup.MustWait wait)) {
            return this;
        }
        return new Lookup.MustWait(wait.ended(), () -> {
            Lookup.Hit hit = wait.result().get();
            return hit == null || hit.value() == null ? hit : own.asRead(hit);
        });
    }

    /** Returns null for another provider's cache. */
    public @Nullable SpringLoad load() {
        return call != null && call.lookup() instanceof SpringLoad load ? load : null;
    }

    @Override
    public void complete(@Nullable Object value) {
        cache.put(key, value);
        // A wrapper may have kept the put to itself, and other callers may be waiting.
        skip();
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
        return batch.group;
    }

    void whenFillsAreSent(Runnable step) {
        batch.afterFills.execute(step);
    }

    public @Nullable Object id() {
        return id;
    }

    @Override
    public CacheableOperation getOperation() {
        return batch.operation;
    }

    @Override
    public Object getTarget() {
        return requireNonNull(batch.invocation.getThis());
    }

    @Override
    public Method getMethod() {
        return batch.invocation.getMethod();
    }

    @Override
    public @Nullable Object[] getArgs() {
        return batch.invocation.getArguments();
    }
}
