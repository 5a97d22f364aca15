package dev.keyspace.spring.internal.intercept;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.concurrent.CancellationException;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** An invocation for finding out what the cache interceptor does with a call, without running its method. */
record NotProceeding(MethodInvocation real, Method method) implements MethodInvocation {

    /** It throws, since a cache would store whatever is returned. */
    @Override
    public Object proceed() {
        throw new CancellationException("This call only probes the cache interceptor");
    }

    @Override
    public Method getMethod() {
        return method;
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
