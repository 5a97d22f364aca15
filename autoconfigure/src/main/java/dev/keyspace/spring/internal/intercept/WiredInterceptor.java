package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.util.ClassUtils;

/**
 * Keyspace's side of one of Spring's cache interceptors: the resolvers and the advice that go with it.
 *
 * <p>It takes the place of the interceptor's source of operations, which Spring asks at the start of each call once it
 * has begun to cache. So the resolver is in place before the first call, whatever the order of the beans.
 */
public final class WiredInterceptor implements CacheOperationSource {

    private static final Method UNANNOTATED = ClassUtils.getMethod(Object.class, "hashCode");

    private final CacheAspectSupport interceptor;
    private final CacheOperationSource source;
    private final NamedResolvers namedResolvers;
    private final BeanFactory beans;
    private final Runnable beforeFirstCall;
    private final CallAdvice advice;
    private final AtomicReference<@Nullable CallResolver> resolver = new AtomicReference<>();
    private volatile boolean started;

    private WiredInterceptor(
            CacheAspectSupport interceptor,
            ConfigurableListableBeanFactory beans,
            boolean late,
            Runnable beforeFirstCall) {
        this.interceptor = interceptor;
        this.source = requireNonNull(interceptor.getCacheOperationSource());
        this.namedResolvers = new NamedResolvers(this, beans, late);
        this.beans = beans;
        this.beforeFirstCall = beforeFirstCall;
        this.advice = new CallAdvice(new CachedMethods(source, beans, true), interceptor);
    }

    /**
     * Wires an interceptor, unless that has been done.
     *
     * @param late whether the interceptor may have served calls already
     */
    public static WiredInterceptor wire(
            CacheAspectSupport interceptor,
            ConfigurableListableBeanFactory beans,
            boolean late,
            Runnable beforeFirstCall) {
        synchronized (interceptor) {
            if (interceptor.getCacheOperationSource() instanceof WiredInterceptor wired) {
                return wired;
            }
            WiredInterceptor wired = new WiredInterceptor(interceptor, beans, late, beforeFirstCall);
            interceptor.setCacheOperationSource(wired);
            return wired;
        }
    }

    @Override
    public boolean isCandidateClass(Class<?> targetClass) {
        return source.isCandidateClass(targetClass);
    }

    /** A pointcut asks this, long before the first call, if the application has given it the interceptor's source. */
    @Override
    public boolean hasCacheOperations(Method method, @Nullable Class<?> targetClass) {
        return source.hasCacheOperations(method, targetClass);
    }

    @Override
    public @Nullable Collection<CacheOperation> getCacheOperations(Method method, @Nullable Class<?> targetClass) {
        if (!started) {
            if (interceptor.getCacheResolver() == null) {
                // Spring has not begun to cache, so some other code is asking.
                return source.getCacheOperations(method, targetClass);
            }
            beforeFirstCall.run();
            interceptor.setCacheResolver(resolver());
            started = true;
        }
        return namedResolvers.operationsOf(method, targetClass);
    }

    /** Whether the interceptor has served a call. From then on its settings are final. */
    public boolean isStarted() {
        return started;
    }

    /** Whether Spring has begun to cache. It finds that out by showing the interceptor a call of a method without annotations. */
    public boolean hasBegun(MethodInvocation call) throws Throwable {
        if (!started && interceptor instanceof MethodInterceptor spring) {
            try {
                spring.invoke(new NotProceeding(call, UNANNOTATED));
            } catch (CancellationException expected) {
                return started;
            }
        }
        return started;
    }

    /** The resolver for annotations that name none. It needs the cache manager, so all singletons should exist. */
    public CallResolver resolver() {
        if (resolver.get() == null) {
            CacheResolver own = interceptor.getCacheResolver();
            resolver.compareAndSet(
                    null,
                    new CallResolver(
                            own != null ? own : new SimpleCacheResolver(beans.getBean(CacheManager.class)), advice));
        }
        return requireNonNull(resolver.get());
    }

    /** The resolver that Spring would use for an operation. */
    public CallResolver resolverOf(CacheOperation operation) {
        return namedResolvers.resolverOf(operation);
    }

    public CacheAspectSupport interceptor() {
        return interceptor;
    }

    /** The interceptor's own source, which can be asked before Spring has begun to cache. */
    public CacheOperationSource source() {
        return source;
    }

    public CallAdvice advice() {
        return advice;
    }
}
