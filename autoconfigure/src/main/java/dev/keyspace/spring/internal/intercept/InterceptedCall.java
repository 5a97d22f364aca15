package dev.keyspace.spring.internal.intercept;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.cache.LoadObservations;
import dev.keyspace.spring.internal.cache.SpringLoad;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/**
 * One invocation on its way through Spring's cache interceptor. Without {@code sync}, Spring tells a cache nothing if
 * the method fails or its result is not to be cached. This class sees the end, and so ends the loads of the call.
 */
final class InterceptedCall {

    private final CallAdvice advice;
    private final ProxyMethodInvocation invocation;
    private final CachedMethod method;
    private final @Nullable RefreshInvocation refresh;

    /** One for each cache that has missed. They come one after another, but not always on one thread. */
    private volatile List<SpringLoad> loads = List.of();

    private final long startedAt;
    private List<Runnable> onReturn = List.of();
    private volatile boolean inMethod;

    InterceptedCall(
            CallAdvice advice,
            ProxyMethodInvocation invocation,
            CachedMethod method,
            @Nullable RefreshInvocation refresh) {
        this.advice = advice;
        this.invocation = invocation;
        this.method = method;
        this.refresh = refresh;
        this.startedAt = method.startTime();
    }

    /** Runs Spring's interceptor. Then it ends the loads, and puts an old value in the place of a failure. */
    @Nullable
    Object run() throws Throwable {
        Object result;
        try {
            result = advice.within(this, invocation::proceed);
        } catch (Throwable failure) {
            end(failure);
            Lookup.Hit old = fallback(failure);
            if (old == null) {
                throw failure;
            }
            Internals.keepInterrupt(failure);
            return MethodResults.of(old.value(), method.resultType());
        } finally {
            onReturn.forEach(Runnable::run);
        }
        if (openLoad() == null) {
            return result;
        }
        boolean hasOldValue = loads.stream().anyMatch(SpringLoad::hasOldValue);
        Object ending = MethodResults.whenEnded(result, this::end);
        return hasOldValue ? MethodResults.withFallback(ending, this::fallback) : ending;
    }

    /** Runs the method itself, as an observation of the first cache that has missed. */
    @Nullable
    Object runMethod(MethodInvocation rest) throws Throwable {
        inMethod = true;
        try {
            return runObserved(method.isReactive() ? () -> CallAdvice.proceedAnywhere(rest) : rest::proceed);
        } finally {
            inMethod = false;
        }
    }

    private @Nullable Object runObserved(LoadObservations.Step<Throwable> rest) throws Throwable {
        SpringLoad load = openLoad();
        if (load == null) {
            return rest.run();
        }
        Object result = MethodResults.observed(load.times(), isRefreshing(), method.isPublisher(), rest);
        return asksRemoteLate() && loads.stream().anyMatch(SpringLoad::isShared)
                ? MethodResults.unlessFound(result, this::askRemoteTiers)
                : result;
    }

    boolean asksRemoteLate() {
        return method.suspends() && !method.puts();
    }

    private CompletableFuture<Lookup.@Nullable Hit> askRemoteTiers() {
        CompletableFuture<Lookup.@Nullable Hit> found = completedFuture(null);
        for (SpringLoad load : loads) {
            found = found.thenCompose(hit -> hit != null ? completedFuture(hit) : load.askRemoteLate());
        }
        return found;
    }

    private @Nullable SpringLoad openLoad() {
        for (SpringLoad load : loads) {
            if (!load.isCompleted()) {
                return load;
            }
        }
        return null;
    }

    private void end(@Nullable Throwable failure) {
        for (SpringLoad load : loads) {
            if (failure == null) {
                load.skip();
            } else {
                load.fail(failure);
            }
        }
    }

    /** A method with a {@code @CachePut} may have been meant to run, so its failure is never hidden. */
    private Lookup.@Nullable Hit fallback(Throwable failure) {
        return method.puts()
                ? null
                : loads.stream()
                        .map(load -> load.fallback(failure))
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
    }

    void add(SpringLoad load) {
        loads = with(loads, load);
    }

    /** Runs a step when the interceptor returns, on the caller's thread. */
    void onReturn(Runnable step) {
        onReturn = with(onReturn, step);
    }

    private static <T> List<T> with(List<T> list, T more) {
        return list.isEmpty()
                ? List.of(more)
                : Stream.concat(list.stream(), Stream.of(more)).toList();
    }

    boolean isRefreshing() {
        for (SpringLoad load : loads) {
            if (load.isRefresh()) {
                return true;
            }
        }
        return false;
    }

    /** Compares the methods' names, since the interceptor reports the method that a bridge stands for. */
    boolean isFor(CacheOperationInvocationContext<?> context) {
        return !inMethod
                && invocation.getThis() == context.getTarget()
                && invocation.getMethod().getName().equals(context.getMethod().getName());
    }

    /** Whether this call's own target is sending it through the interceptor once more, as a Feign client does. */
    boolean isRepeatedBy(CacheOperationInvocationContext<?> context) {
        return inMethod
                && invocation.getMethod().equals(context.getMethod())
                && (invocation.getMethod().isVarArgs() || Arrays.equals(invocation.getArguments(), context.getArgs()))
                && method.operations().stream()
                        .anyMatch(own -> own.getCacheNames()
                                .equals(context.getOperation().getCacheNames()));
    }

    long startedAt() {
        return startedAt;
    }

    CallAdvice advice() {
        return advice;
    }

    ProxyMethodInvocation invocation() {
        return invocation;
    }

    CachedMethod method() {
        return method;
    }

    /** The background refresh that has made this call, if any. */
    @Nullable
    RefreshInvocation refresh() {
        return refresh;
    }
}
