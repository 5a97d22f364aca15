package dev.keyspace.spring.internal.call;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Consumer;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** One invocation on its way through the cache interceptor, as {@link CallAdvice} sees it. The interceptor runs the method through it. */
final class Frame extends Endings implements MethodInvocation {
    private final CallAdvice advice;
    private final MethodInvocation invocation;
    private final @Nullable RefreshInvocation replay;
    private final @Nullable Frame outer;
    private volatile LoadObservations.@Nullable Step load;
    private List<Consumer<Transaction>> earlyEvictions = List.of();

    Frame(CallAdvice advice, MethodInvocation invocation, @Nullable RefreshInvocation replay, @Nullable Frame outer) {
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
    RefreshInvocation replay() {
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

    /** Notes that the method will run for this cache, unless a later one has the value. */
    void loads(LoadObservations observed, String cache, boolean refresh) {
        if (load == null && observed.isOn()) {
            load = () -> observed.around(cache, refresh, invocation.getMethod().getReturnType(), invocation::proceed);
        }
    }

    @Override
    public @Nullable Object proceed() throws Throwable {
        LoadObservations.Step observed = load;
        return observed == null ? invocation.proceed() : observed.run();
    }

    @Override
    public Method getMethod() {
        return invocation.getMethod();
    }

    @Override
    public @Nullable Object[] getArguments() {
        return invocation.getArguments();
    }

    @Override
    public @Nullable Object getThis() {
        return invocation.getThis();
    }

    @Override
    public AccessibleObject getStaticPart() {
        return invocation.getStaticPart();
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
}
