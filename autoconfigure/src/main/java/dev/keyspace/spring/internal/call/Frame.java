package dev.keyspace.spring.internal.call;

import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** One invocation on its way through the cache interceptor, as {@link CallAdvice} sees it. */
final class Frame {
    private final CallAdvice advice;
    private final MethodInvocation invocation;
    private final @Nullable Replay replay;
    private final @Nullable Frame outer;
    private volatile List<Consumer<@Nullable Throwable>> endings = List.of();
    private volatile boolean refreshing;
    private volatile Cache.@Nullable ValueWrapper fallback;
    private List<Consumer<Transaction>> earlyEvictions = List.of();

    Frame(CallAdvice advice, MethodInvocation invocation, @Nullable Replay replay, @Nullable Frame outer) {
        this.outer = outer;
        this.advice = advice;
        this.invocation = invocation;
        this.replay = replay;
    }

    CallAdvice advice() {
        return advice;
    }

    MethodInvocation invocation() {
        return invocation;
    }

    @Nullable
    Replay replay() {
        return replay;
    }

    /** Compares names, since the interceptor reports the method that a bridge stands for. */
    boolean isFor(@Nullable Object target, Method method) {
        return invocation.getThis() == target
                && invocation.getMethod().getName().equals(method.getName());
    }

    /** The frame of the cached method that this call is nested in, if any. */
    @Nullable
    Frame outer() {
        return outer;
    }

    /** {@code end} is given the method's failure, or null. */
    synchronized void whenEnded(Consumer<@Nullable Throwable> end) {
        endings = with(endings, end);
    }

    /** Notes a refresh in the caller. */
    void refreshes(Consumer<@Nullable Throwable> end) {
        refreshing = true;
        whenEnded(end);
    }

    boolean isRefreshing() {
        return refreshing;
    }

    boolean awaitsEnd() {
        return !endings.isEmpty();
    }

    boolean hasFallback() {
        return fallback != null;
    }

    /** Sets what the caller gets if the refresh fails. With null, it gets the failure. */
    void fallBackTo(Cache.@Nullable ValueWrapper old) {
        fallback = old;
    }

    /** Runs the endings, and gives what takes the place of a failure, if anything. */
    Cache.@Nullable ValueWrapper end(@Nullable Throwable failure) {
        endings.forEach(end -> end.accept(failure));
        return fallback;
    }

    void evictedEarly(Consumer<Transaction> again) {
        earlyEvictions = with(earlyEvictions, again);
    }

    /** A transaction that begins inside the method has to make the method's early evictions again at its commit. */
    void began(Transaction transaction) {
        earlyEvictions.forEach(again -> again.accept(transaction));
        if (outer != null) {
            outer.began(transaction);
        }
    }

    private static <T> List<T> with(List<T> list, T more) {
        return Stream.concat(list.stream(), Stream.of(more)).toList();
    }
}
