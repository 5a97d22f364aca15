package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** One of our own annotations on one call, in the form in which Spring shows its own to a resolver. */
public class OperationContext implements CacheOperationInvocationContext<CacheOperation> {

    private final CacheOperation operation;
    private final MethodInvocation invocation;

    public OperationContext(CacheOperation operation, MethodInvocation invocation) {
        this.operation = operation;
        this.invocation = invocation;
    }

    OperationContext(OperationContext other) {
        this(other.operation, other.invocation);
    }

    @Override
    public final CacheOperation getOperation() {
        return operation;
    }

    @Override
    public final Object getTarget() {
        return requireNonNull(invocation.getThis());
    }

    @Override
    public final Method getMethod() {
        return invocation.getMethod();
    }

    @Override
    public final @Nullable Object[] getArgs() {
        return invocation.getArguments();
    }
}
