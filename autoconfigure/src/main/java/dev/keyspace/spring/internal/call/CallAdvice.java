package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;

/**
 * Stands around Spring's cache interceptor. It answers simple hits through a {@link FastHit}. And it knows what a cache is not told:
 * which invocation is running, so that it can be made again, how it ended, and which transaction began in it. That part does nothing
 * until a cache needs it, loads are observed, or the manager is transaction-aware.
 */
final class CallAdvice implements MethodInterceptor {
    private static final int FRAME = 0;
    private static final int EXPECTED = 1;

    private final CacheInterceptor interceptor;

    /** A thread's innermost frame, and the replay that it expects. An array of the JDK's pins no class loader. */
    @SuppressWarnings("ThreadLocalUsage") // One for each context, and empty between calls.
    private final ThreadLocal<@Nullable Object[]> state = ThreadLocal.withInitial(() -> new Object[2]);

    /** For a method without an early eviction, the class of its target; for any other, {@code void.class}. */
    private final Map<Method, Class<?>> plainFor = new ConcurrentHashMap<>();

    private final Map<Method, FastHit> shortcuts = new ConcurrentHashMap<>();

    private volatile boolean started;
    private volatile boolean watchingAll;
    private volatile boolean transactional;

    CallAdvice(CacheInterceptor interceptor) {
        this.interceptor = interceptor;
    }

    boolean surrounds(Object other) {
        return interceptor == other;
    }

    /** From here on the interceptor's settings are final. */
    void start() {
        started = true;
    }

    void watchAllCalls() {
        watchingAll = true;
    }

    void watchEarlyEvictions() {
        transactional = true;
    }

    boolean watchesAllCalls() {
        return watchingAll;
    }

    private boolean mayEvictEarly(MethodInvocation invocation) {
        Object target = invocation.getThis();
        if (target == null) {
            return false;
        }
        Class<?> known = plainFor.get(invocation.getMethod());
        if (known == null) {
            Collection<CacheOperation> operations = requireNonNull(interceptor.getCacheOperationSource())
                    .getCacheOperations(invocation.getMethod(), AopProxyUtils.ultimateTargetClass(target));
            known = operations != null
                            && operations.stream()
                                    .anyMatch(each ->
                                            each instanceof CacheEvictOperation evict && evict.isBeforeInvocation())
                    ? void.class
                    : target.getClass();
            plainFor.put(invocation.getMethod(), known);
        }
        return known != target.getClass();
    }

    @Nullable
    Frame current() {
        return watchingAll || transactional ? (Frame) state.get()[FRAME] : null;
    }

    void began(Transaction transaction) {
        Frame frame = current();
        if (frame != null && transaction.isWriting()) {
            frame.began(transaction);
        }
    }

    /** Hands this thread's next invocation of the replay's method to that replay, and returns the previous one. */
    @Nullable
    RefreshInvocation expect(@Nullable RefreshInvocation replay) {
        @Nullable Object[] own = state.get();
        RefreshInvocation previous = (RefreshInvocation) own[EXPECTED];
        own[EXPECTED] = replay;
        return previous;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Object hit = shortcut(invocation);
        if (hit != FastHit.NONE) {
            return hit;
        }
        return intercept(invocation);
    }

    private @Nullable Object shortcut(MethodInvocation invocation) {
        Object target = invocation.getThis();
        if (!started || target == null) {
            return FastHit.NONE;
        }
        FastHit first = shortcuts.get(invocation.getMethod());
        for (FastHit known = first; known != null; known = known.next()) {
            if (known.targetClass() == target.getClass()) {
                return known.hit(invocation.getArguments());
            }
        }
        shortcuts.put(invocation.getMethod(), FastHit.of(invocation, target, interceptor, first));
        return FastHit.NONE;
    }

    private @Nullable Object intercept(MethodInvocation invocation) throws Throwable {
        if (!watchingAll && !(transactional && mayEvictEarly(invocation))) {
            return interceptor.invoke(invocation);
        }
        @Nullable Object[] own = state.get();
        if (own[EXPECTED] instanceof RefreshInvocation replay && replay.isFor(invocation)) {
            return replay.intercept(invocation);
        }
        Frame frame = new Frame(this, invocation, null, (Frame) own[FRAME]);
        Object result;
        try {
            result = run(frame, own);
        } catch (Exception failure) {

            Cache.ValueWrapper old = frame.end(failure);
            if (old == null) {
                throw failure;
            }
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            return Results.of(old.get(), invocation.getMethod().getReturnType());
        }
        return !frame.awaitsEnd()
                ? result
                : frame.hasFallback() ? Results.whenEnded(result, frame::end) : Results.observed(result, frame::end);
    }

    @Nullable
    Object run(MethodInvocation invocation, RefreshInvocation replay) throws Throwable {
        return run(new Frame(this, invocation, replay, current()), state.get());
    }

    private @Nullable Object run(Frame frame, @Nullable Object[] own) throws Throwable {
        own[FRAME] = frame;
        try {
            // An application's own interceptor may expect the proxy's type of invocation.
            return interceptor.invoke(interceptor.getClass() == CacheInterceptor.class ? frame : frame.invocation());
        } finally {
            own[FRAME] = frame.outer();
        }
    }
}
