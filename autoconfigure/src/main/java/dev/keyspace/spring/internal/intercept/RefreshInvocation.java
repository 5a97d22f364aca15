package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.keyspace.internal.spi.GuardedLoad;
import dev.keyspace.spring.internal.cache.BackgroundRefresh;
import dev.keyspace.spring.internal.cache.CallerContext;
import dev.keyspace.spring.internal.cache.SpringLoad;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.BeanUtils;

/**
 * A background refresh of a {@code sync = true} method. The loader that Spring hands to a cache skips all advice that
 * stands before the cache's, a transaction for example, and the advice after it needs state of the calling thread. So
 * the method is called again through its proxy. This time the cache runs the loader, and stores its value before any
 * outer advice can change that.
 *
 * <p>On another thread and a moment later, the same arguments may mean another entry: the key may come from a
 * thread-local, or from an object that the caller reuses. So before and after the method runs, a <em>probe</em> sends
 * the call through the interceptor without running it, to see which cache and key it has.
 */
final class RefreshInvocation implements BackgroundRefresh {

    private static final String OTHER_KEY = "on that thread the call had another key or cache";

    private final CallAdvice advice;
    private final Object proxy;
    private final @Nullable Object target;
    private final Method method;
    private final @Nullable Object[] arguments;
    private final Running running;
    private final Object cache;
    private final Object key;
    private final int hash;
    private final CallerContext caller = CallerContext.capture();

    private volatile boolean argumentsReused;
    private @Nullable GuardedLoad load;
    private @Nullable ProxyMethodInvocation invocation;
    private boolean probing;
    private boolean matched;
    private @Nullable CompletableFuture<@Nullable Object> value;

    /** The background refreshes of one method. */
    static final class Running {

        private final CachedMethod method;
        private final Set<RefreshInvocation> refreshes = ConcurrentHashMap.newKeySet();
        private final AtomicBoolean allowed;

        Running(CachedMethod method) {
            this.method = method;
            // A suspending function's last argument is its caller's continuation, which is good for one call.
            this.allowed = new AtomicBoolean(!method.suspends());
        }

        boolean areAllowed() {
            return allowed.get();
        }

        /** A caller that loops over one object may be back at the same key for the second probe. This sees it pass. */
        void onOtherCall(@Nullable Object[] arguments, Object key) {
            if (!refreshes.isEmpty()) {
                refreshes.forEach(refresh -> refresh.onOtherCall(arguments, key));
            }
        }

        private void forbid(String reason, @Nullable Throwable cause) {
            if (allowed.getAndSet(false)) {
                method.warnRefreshDropped(reason, cause);
            }
        }
    }

    RefreshInvocation(InterceptedCall original, Object cache, Object key) {
        this.advice = original.advice();
        this.proxy = original.invocation().getProxy();
        this.target = original.invocation().getThis();
        this.method = original.invocation().getMethod();
        this.arguments = original.invocation().getArguments().clone();
        this.running = original.method().refreshes();
        this.cache = cache;
        this.key = key;
        this.hash = key.hashCode();
    }

    /** Runs on the executor. The future is cancelled if the value might belong to another entry. */
    CompletableFuture<@Nullable Object> start(GuardedLoad refreshLoad) {
        load = refreshLoad;
        running.refreshes.add(this);
        return caller.run(this::callProxy).whenComplete((result, failure) -> running.refreshes.remove(this));
    }

    private CompletableFuture<@Nullable Object> callProxy() {
        RefreshInvocation outer = advice.expect(this);
        try {
            AopUtils.invokeJoinpointUsingReflection(proxy, method, arguments.clone());
            return value != null
                    ? value
                    : dropped("advice before the cache's did not let the call through on that thread", null);
        } catch (Throwable failure) {
            if (value != null) {
                return value;
            }
            // A transaction that cannot begin means that the source is down, and says nothing about the thread.
            return failure.getClass().getName().startsWith("org.springframework.transaction.CannotCreate")
                    ? failedFuture(failure)
                    : dropped("advice before the cache's refused the call on that thread", failure);
        } finally {
            advice.expect(outer);
        }
    }

    boolean isFor(MethodInvocation other) {
        return other.getThis() == target && other.getMethod().equals(method);
    }

    /** Takes over once the call has passed the advice before the cache's. */
    @Nullable
    Object intercept(ProxyMethodInvocation arrived) throws Throwable {
        // The method may call itself, and those calls are ordinary ones.
        advice.expect(null);
        try {
            invocation = arrived;
            value = null;
            Object result = probe() ? advice.within(advice.newCall(arrived, this), arrived::proceed) : null;
            if (value == null) {
                value = dropped(OTHER_KEY, null);
                throw new CancellationException("This background refresh is dropped");
            }
            return result;
        } finally {
            advice.expect(this);
        }
    }

    @Override
    public CompletableFuture<@Nullable Object> onLookup(
            Object otherCache,
            Object otherKey,
            Supplier<CompletableFuture<@Nullable Object>> loader,
            Function<GuardedLoad, SpringLoad> newLoad) {
        matched = otherCache == cache && otherKey.hashCode() == hash && otherKey.equals(key);
        if (probing || !matched) {
            return completedFuture(null);
        }
        try {
            value = newLoad.apply(requireNonNull(load)).runInBackground(() -> ifKeyIsUnchanged(loader.get()));
        } catch (RuntimeException failure) {
            value = failedFuture(failure);
            throw failure;
        }
        return value.copy();
    }

    private CompletableFuture<@Nullable Object> ifKeyIsUnchanged(CompletableFuture<@Nullable Object> loading) {
        boolean onThisThread = loading.isDone();
        return loading.thenCompose(loaded -> (onThisThread ? probe() : caller.run(this::probe)) && !argumentsReused
                ? completedFuture(loaded)
                : dropped(OTHER_KEY, null));
    }

    private void onOtherCall(@Nullable Object[] otherArguments, Object otherKey) {
        boolean sameObjects = IntStream.range(0, arguments.length).allMatch(i -> arguments[i] == otherArguments[i]);
        if (sameObjects
                && !otherKey.equals(key)
                && Arrays.stream(arguments)
                        .anyMatch(each -> each != null && !BeanUtils.isSimpleValueType(each.getClass()))) {
            argumentsReused = true;
        }
    }

    private boolean probe() {
        ProxyMethodInvocation real = requireNonNull(invocation);
        probing = true;
        matched = false;
        try {
            advice.within(
                    advice.newCall(real, this),
                    () -> advice.interceptor().invoke(new NotProceeding(real, real.getMethod())));
            return matched && Arrays.equals(arguments, real.getArguments());
        } catch (Throwable noKeyOnThisThread) {
            return false;
        } finally {
            probing = false;
        }
    }

    private CompletableFuture<@Nullable Object> dropped(String reason, @Nullable Throwable cause) {
        running.forbid(reason, cause);
        return failedFuture(new CancellationException(reason));
    }
}
