package dev.keyspace.spring.internal.call;

import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * Stands around Spring's cache interceptor, for what refresh-after needs and a cache is not told: which invocation is
 * running, so that it can be made again, and whether it failed. It also ties a transaction to the call that it begins
 * in. It does nothing until a cache has that setting, or the manager is transaction-aware.
 */
final class CallAdvice implements MethodInterceptor {
    private final MethodInterceptor interceptor;

    @SuppressWarnings("ThreadLocalUsage") // One for each context, and null between calls.
    private final ThreadLocal<@Nullable Frame> current = new ThreadLocal<>();

    @SuppressWarnings("ThreadLocalUsage")
    private final ThreadLocal<@Nullable Replay> expected = new ThreadLocal<>();

    private volatile boolean needed;

    CallAdvice(MethodInterceptor interceptor) {
        this.interceptor = interceptor;
    }

    boolean surrounds(Object other) {
        return interceptor == other;
    }

    void switchOn() {
        needed = true;
    }

    @Nullable
    Frame current() {
        return needed ? current.get() : null;
    }

    void began(Transaction transaction) {
        Frame frame = current();
        if (frame != null && transaction.isWriting()) {
            frame.began(transaction);
        }
    }

    /** Hands this thread's next invocation of the replay's method to that replay, and returns the previous one. */
    @Nullable
    Replay expect(@Nullable Replay replay) {
        Replay previous = expected.get();
        expected.set(replay);
        return previous;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        if (!needed) {
            return interceptor.invoke(invocation);
        }
        Replay replay = expected.get();
        if (replay != null && replay.isFor(invocation)) {
            return replay.intercept(invocation);
        }
        Frame frame = new Frame(this, invocation, null);
        Object result;
        try {
            result = run(frame);
        } catch (Exception failure) {
            if (!frame.isRefreshing()) {
                throw failure;
            }
            Cache.ValueWrapper old = frame.endRefresh(failure);
            if (old == null) {
                throw failure;
            }
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            return Results.of(old.get(), invocation.getMethod().getReturnType());
        }
        return frame.isRefreshing() ? Results.whenEnded(result, frame::endRefresh) : result;
    }

    @Nullable
    Object run(Frame frame) throws Throwable {
        current.set(frame);
        try {
            return interceptor.invoke(frame.invocation());
        } finally {
            current.set(frame.outer());
        }
    }
}
