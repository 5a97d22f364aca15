package dev.keyspace.spring.internal.call;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.support.AopUtils;

/**
 * A background refresh of a {@code sync = true} method. The loader that Spring hands to a cache skips all advice that
 * stands before the cache's, a transaction for example, and the advice after it needs state of the calling thread. So
 * the method is called again through its proxy, and this time the cache runs the loader and takes its value.
 *
 * <p>On another thread and a moment later, the same arguments may mean another entry: the key may come from a
 * thread-local, or from an object that the caller reuses. So before and after the method runs, a <em>probe</em> sends
 * the call through the interceptor without running it, to see which cache and key it has.
 */
public final class RefreshInvocation {
    private static final String OTHER_KEY = "on that thread the call had another key or cache";

    private final CallAdvice advice;
    private final Object proxy;
    private final @Nullable Object target;
    private final Method method;
    private final @Nullable Object[] arguments;
    private final Site site;
    private final Object cache;
    private final Object key;
    private final int hash;
    private final CallerContext caller = CallerContext.capture();
    private volatile boolean argumentsReused;
    private boolean probing;
    private boolean matched;
    private @Nullable CompletableFuture<@Nullable Object> value;

    RefreshInvocation(CallAdvice advice, ProxyMethodInvocation original, Site site, Object cache, Object key) {
        this.advice = advice;
        this.proxy = original.getProxy();
        this.target = original.getThis();
        this.method = original.getMethod();
        this.arguments = original.getArguments().clone();
        this.site = site;
        this.cache = cache;
        this.key = key;
        this.hash = key.hashCode();
    }

    /** Runs on the executor. The future is cancelled if its value might belong to another entry. */
    CompletableFuture<@Nullable Object> start() {
        site.replays().add(this);
        return caller.run(this::callProxy)
                .whenComplete((result, failure) -> site.replays().remove(this));
    }

    private CompletableFuture<@Nullable Object> callProxy() {
        RefreshInvocation outer = advice.expect(this);
        try {
            AopUtils.invokeJoinpointUsingReflection(proxy, method, arguments.clone());
            return value != null
                    ? value
                    : dropped("advice before the cache's did not let the call through on that thread", null);
        } catch (Throwable failure) {
            // A transaction that cannot begin means that the source is down, and says nothing about the thread.
            return value != null
                            || failure.getClass().getName().startsWith("org.springframework.transaction.CannotCreate")
                    ? (value != null && value.isCompletedExceptionally()
                            ? value
                            : CompletableFuture.failedFuture(failure))
                    : dropped("advice before the cache's refused the call on that thread", failure);
        } finally {
            advice.expect(outer);
        }
    }

    boolean isFor(MethodInvocation invocation) {
        return invocation.getThis() == target && invocation.getMethod().equals(method);
    }

    /** Takes the place of the cache interceptor, once the call has passed the advice before it. */
    @Nullable
    Object intercept(MethodInvocation invocation) throws Throwable {
        // The method may call itself, and those calls are ordinary ones.
        advice.expect(null);
        try {
            value = null;
            Object result = probe(invocation) ? advice.run(invocation, this) : null;
            if (value == null) {
                value = dropped(OTHER_KEY, null);
                throw new CancellationException("This background refresh is dropped");
            }
            boolean done = value.isDone();
            value = value.thenCompose(
                    loaded -> (done ? probe(invocation) : caller.run(() -> probe(invocation))) && !argumentsReused
                            ? CompletableFuture.completedFuture(loaded)
                            : dropped(OTHER_KEY, null));
            return result;
        } finally {
            advice.expect(this);
        }
    }

    /** What the cache does in place of a lookup. It runs the loader only for the entry that is being refreshed. */
    public CompletableFuture<@Nullable Object> onLookup(
            Object otherCache, Object otherKey, Supplier<CompletableFuture<@Nullable Object>> loader) {
        matched = otherCache == cache && otherKey.hashCode() == hash && otherKey.equals(key);
        if (probing || !matched) {
            return CompletableFuture.completedFuture(null);
        }
        try {
            value = loader.get();
        } catch (RuntimeException failure) {
            value = CompletableFuture.failedFuture(failure);
            throw failure;
        }
        return value.copy();
    }

    /** A caller that loops over one object may be back at the same key for the second probe. This sees it pass. */
    void onOtherCall(@Nullable Object[] otherArguments, Object otherKey) {
        boolean sameObjects = IntStream.range(0, arguments.length).allMatch(i -> arguments[i] == otherArguments[i]);
        if (sameObjects
                && !otherKey.equals(key)
                && Arrays.stream(arguments)
                        .anyMatch(each -> each != null
                                && !org.springframework.beans.BeanUtils.isSimpleValueType(each.getClass()))) {
            argumentsReused = true;
        }
    }

    private boolean probe(MethodInvocation invocation) {
        probing = true;
        matched = false;
        try {
            advice.run(new NotProceeding(invocation), this);
            return matched && Arrays.equals(arguments, invocation.getArguments());
        } catch (Throwable noKeyOnThisThread) {
            return false;
        } finally {
            probing = false;
        }
    }

    private CompletableFuture<@Nullable Object> dropped(String reason, @Nullable Throwable cause) {
        site.refreshInCallerFromNowOn(reason, cause);
        return CompletableFuture.failedFuture(new CancellationException(reason));
    }

    /** The same call, except that its method does not run. */
    private record NotProceeding(MethodInvocation real) implements MethodInvocation {
        @Override
        public Object proceed() {
            // Only another provider's cache gets here, and it would store whatever is returned.
            throw new CancellationException(OTHER_KEY);
        }

        @Override
        public Method getMethod() {
            return real.getMethod();
        }

        @Override
        public @Nullable Object[] getArguments() {
            return real.getArguments();
        }

        @Override
        public @Nullable Object getThis() {
            return real.getThis();
        }

        @Override
        public AccessibleObject getStaticPart() {
            return real.getStaticPart();
        }
    }
}
