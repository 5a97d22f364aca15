package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.internal.cache.LoadObservations;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;

/**
 * Stands just outside Spring's cache interceptor, and keeps each thread's {@link InterceptedCall} where the resolver
 * finds it. Its other half, {@link #aroundMethod}, stands just inside.
 */
public final class CallAdvice implements MethodInterceptor {

    private static final String ATTRIBUTE = InterceptedCall.class.getName();
    private static final int CALL = 0;
    private static final int EXPECTED = 1;

    private final CachedMethods methods;
    private final Object interceptor;

    /** A thread's innermost call, and the background refresh that it expects. An array of the JDK's pins no class loader. */
    @SuppressWarnings("ThreadLocalUsage") // One for each interceptor, and empty between calls.
    private final ThreadLocal<@Nullable Object[]> state = ThreadLocal.withInitial(() -> new Object[2]);

    CallAdvice(CachedMethods methods, Object interceptor) {
        this.methods = methods;
        this.interceptor = interceptor;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        if (!(invocation instanceof ProxyMethodInvocation proxied) || invocation.getThis() == null) {
            return invocation.proceed();
        }
        if (state.get()[EXPECTED] instanceof RefreshInvocation refresh && refresh.isFor(invocation)) {
            return refresh.intercept(proxied);
        }
        return newCall(proxied, null).run();
    }

    InterceptedCall newCall(ProxyMethodInvocation invocation, @Nullable RefreshInvocation refresh) {
        CachedMethod method = methods.of(invocation.getMethod(), requireNonNull(invocation.getThis()));
        InterceptedCall call = new InterceptedCall(this, invocation, method, refresh);
        if (method.isReactive()) {
            // Such a method may start on another thread, after the remote tier has answered.
            invocation.setUserAttribute(ATTRIBUTE, call);
        }
        return call;
    }

    /** Returns the advice that goes between Spring's interceptor and the method. */
    public MethodInterceptor aroundMethod() {
        return invocation -> {
            InterceptedCall call = current();
            if (call == null || call.invocation() != invocation) {
                call = invocation instanceof ProxyMethodInvocation proxied
                        ? (InterceptedCall) proxied.getUserAttribute(ATTRIBUTE)
                        : null;
            }
            InterceptedCall found = call;
            return found == null ? invocation.proceed() : within(found, () -> found.runMethod(invocation));
        };
    }

    /** Proceeds with an invocation that may have left its proxy's call. An aspect expects to find it on the thread. */
    public static @Nullable Object proceedAnywhere(MethodInvocation invocation) throws Throwable {
        return ExposeInvocationInterceptor.INSTANCE.invoke(invocation);
    }

    public CachedMethods methods() {
        return methods;
    }

    /** False in AspectJ mode, which has no proxies and so no place for this advice. */
    boolean isExpected() {
        return interceptor instanceof MethodInterceptor;
    }

    /** Runs a step with {@code call} as this thread's innermost. */
    @Nullable
    Object within(InterceptedCall call, LoadObservations.Step<Throwable> step) throws Throwable {
        @Nullable Object[] own = state.get();
        Object outer = own[CALL];
        own[CALL] = call;
        try {
            return step.run();
        } finally {
            own[CALL] = outer;
        }
    }

    @Nullable
    InterceptedCall current() {
        return (InterceptedCall) state.get()[CALL];
    }

    /** Hands this thread's next invocation of the refresh's method to that refresh, and returns the previous one. */
    @Nullable
    RefreshInvocation expect(@Nullable RefreshInvocation refresh) {
        @Nullable Object[] own = state.get();
        RefreshInvocation previous = (RefreshInvocation) own[EXPECTED];
        own[EXPECTED] = refresh;
        return previous;
    }

    MethodInterceptor interceptor() {
        return (MethodInterceptor) interceptor;
    }
}
