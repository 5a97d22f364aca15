package dev.keyspace.spring.internal.fastpath;

import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheInterceptor;

/** Stands before all of the cache's other advice on a proxy, and answers the hits of methods that have a {@link FastHit}. */
public final class FastHitAdvice implements MethodInterceptor {

    /** People debug caching by this log, so while it is on, each call goes through Spring. */
    private final Log springsLog = LogFactory.getLog(CacheInterceptor.class);

    private final WiredInterceptor wired;
    private final Map<Method, FastHit> byMethod = new ConcurrentHashMap<>();

    public FastHitAdvice(WiredInterceptor wired) {
        this.wired = wired;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Object hit = hit(invocation);
        return hit != FastHit.NONE ? hit : invocation.proceed();
    }

    private @Nullable Object hit(MethodInvocation invocation) {
        Object target = invocation.getThis();
        if (target == null || springsLog.isTraceEnabled()) {
            return FastHit.NONE;
        }
        FastHit first = byMethod.get(invocation.getMethod());
        for (FastHit known = first; known != null; known = known.next()) {
            if (known.targetClass() == target.getClass()) {
                return known.hit(invocation.getArguments());
            }
        }
        if (!wired.isStarted()) {
            return FastHit.NONE;
        }
        FastHit made = FastHit.of(invocation.getMethod(), target, wired, first);
        byMethod.put(invocation.getMethod(), made);
        return made.hit(invocation.getArguments());
    }
}
