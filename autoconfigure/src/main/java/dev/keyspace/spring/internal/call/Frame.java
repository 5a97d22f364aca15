package dev.keyspace.spring.internal.call;

import dev.keyspace.internal.spi.Refresh;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** One invocation on its way through the cache interceptor, as {@link CallAdvice} sees it. One thread uses it. */
final class Frame {
    private final CallAdvice advice;
    private final MethodInvocation invocation;
    private final @Nullable Replay replay;
    private List<Fallback> fallbacks = List.of();

    /** A refresh in the caller, and the value that it is to replace. */
    record Fallback(Refresh refresh, @Nullable Object old) {}

    Frame(CallAdvice advice, MethodInvocation invocation, @Nullable Replay replay) {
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

    void add(Fallback fallback) {
        fallbacks = Stream.concat(fallbacks.stream(), Stream.of(fallback)).toList();
    }

    boolean isRefreshing() {
        return !fallbacks.isEmpty();
    }

    /** Ends the refreshes, and gives the value that the caller gets if they failed. */
    @Nullable
    Object endRefresh(@Nullable Throwable failure) {
        fallbacks.forEach(each -> each.refresh.end(failure));
        return fallbacks.get(0).old;
    }
}
