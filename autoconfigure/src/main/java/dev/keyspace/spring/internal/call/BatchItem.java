package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.Seat;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.support.SimpleValueWrapper;

/** One id of a {@code @CacheableAll} call, which the cache sees as a call of a plain {@code @Cacheable} method. */
public final class BatchItem implements CacheOperationInvocationContext<CacheableOperation> {
    private static final Object LEFT_OUT = new Object();

    final Endings endings = new Endings();
    private final CacheableOperation operation;
    private final MethodInvocation invocation;
    private final @Nullable Object id;
    private final Object key;
    private final Cache cache;
    /** Set while the cache is resolved, if that is one of ours. */
    @Nullable
    Call call;

    private volatile Cache.@Nullable ValueWrapper hit;
    private volatile @Nullable Seat seat;
    /** The ids that were loaded together with this one. */
    private volatile int sharers = 1;

    public BatchItem(
            CacheableOperation operation,
            MethodInvocation invocation,
            @Nullable Object id,
            Object key,
            CacheResolver resolver) {
        this.operation = operation;
        this.invocation = invocation;
        this.id = id;
        this.key = key;
        Collection<? extends Cache> resolved = resolver.resolveCaches(this);
        if (resolved.size() != 1) {
            throw new IllegalStateException("@CacheableAll needs one cache, and the resolver gave " + resolved.size()
                    + " for " + operation.getName());
        }
        this.cache = resolved.iterator().next();
    }

    public @Nullable Object id() {
        return id;
    }

    /** The future completes when {@link #hit} is known. */
    public CompletableFuture<?> lookUp(boolean async) {
        if (call == null || !call.target().asksAhead(async)) {
            hit = cache.get(key);
            return CompletableFuture.completedFuture(null);
        }
        CompletableFuture<?> answer = cache.retrieve(key);
        return answer == null
                ? CompletableFuture.completedFuture(null)
                : answer.thenAccept(found -> hit = found == null
                        ? null
                        : found instanceof Cache.ValueWrapper wrapper ? wrapper : new SimpleValueWrapper(found));
    }

    public Cache.@Nullable ValueWrapper hit() {
        return hit;
    }

    public boolean isRefreshing() {
        return endings.isRefreshing();
    }

    private Call.@Nullable Miss miss() {
        return call == null ? null : call.miss();
    }

    /** After a miss, joins or starts the key's flight. It gives null where this call must load for itself alone. */
    public @Nullable Seat board(@Nullable Seat first) {
        Call.Miss miss = miss();
        seat = miss == null ? null : miss.board(first, LEFT_OUT);
        return seat;
    }

    /** What another call has loaded, with a null value if it left the id out; or empty if this one must try again. */
    public CompletableFuture<Optional<Cache.ValueWrapper>> awaited() {
        return requireNonNull(requireNonNull(seat).awaited())
                .thenApply(answer -> answer.map(copy -> {
                    Object value = copy.get();
                    return value == LEFT_OUT
                            ? new SimpleValueWrapper(null)
                            : requireNonNull(call).asRead(value);
                }));
    }

    public void put(@Nullable Object value, int loadedTogether) {
        sharers = loadedTogether;
        cache.put(key, value);
    }

    int sharers() {
        return sharers;
    }

    public boolean hasFallback() {
        return endings.hasFallback();
    }

    /** Must be called once. With {@code cover}, it gives what takes the place of a failure, if anything. */
    public Cache.@Nullable ValueWrapper end(@Nullable Throwable failure, boolean cover) {
        Call.Miss miss = miss();
        try {
            if (cover) {
                return endings.end(failure);
            }
            endings.runSteps(failure);
            return null;
        } finally {
            if (miss != null) {
                miss.leave(failure);
            }
        }
    }

    @Override
    public CacheableOperation getOperation() {
        return operation;
    }

    @Override
    public Object getTarget() {
        return requireNonNull(invocation.getThis());
    }

    @Override
    public Method getMethod() {
        return invocation.getMethod();
    }

    @Override
    public @Nullable Object[] getArgs() {
        return invocation.getArguments();
    }
}
