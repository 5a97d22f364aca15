package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;

/**
 * Keyspace's side of one of Spring's cache interceptors: its methods, and the resolver and the advice that go with it.
 *
 * <p>It takes the place of the interceptor's source of operations, which Spring asks at the start of each call once it
 * has begun to cache. So the resolver is in place before the first call, whatever the order of the beans.
 */
public final class WiredInterceptor implements CacheOperationSource {

    private final CacheAspectSupport interceptor;
    private final CacheOperationSource source;
    private final NamedResolvers namedResolvers;
    private final ConfigurableListableBeanFactory beans;
    private final Runnable beforeFirstCall;
    private final CallAdvice advice = new CallAdvice(this);
    private final Map<MethodKey, CachedMethod> methods = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable CallResolver> resolver = new AtomicReference<>();
    private volatile boolean started;

    /** The target may itself be a proxy, such as a repository. Then its interface and its target both have annotations. */
    private record MethodKey(Method method, Class<?> targetClass, Class<?> ultimateClass) {}

    private WiredInterceptor(
            CacheAspectSupport interceptor, ConfigurableListableBeanFactory beans, Runnable beforeFirstCall) {
        this.interceptor = interceptor;
        this.source = requireNonNull(interceptor.getCacheOperationSource());
        this.namedResolvers = new NamedResolvers(source, beans, this);
        this.beans = beans;
        this.beforeFirstCall = beforeFirstCall;
    }

    /** Wires an interceptor, unless that has been done. */
    public static WiredInterceptor wire(
            CacheAspectSupport interceptor, ConfigurableListableBeanFactory beans, Runnable beforeFirstCall) {
        synchronized (interceptor) {
            if (interceptor.getCacheOperationSource() instanceof WiredInterceptor wired) {
                return wired;
            }
            WiredInterceptor wired = new WiredInterceptor(interceptor, beans, beforeFirstCall);
            interceptor.setCacheOperationSource(wired);
            return wired;
        }
    }

    @Override
    public boolean isCandidateClass(Class<?> targetClass) {
        return source.isCandidateClass(targetClass);
    }

    @Override
    public @Nullable Collection<CacheOperation> getCacheOperations(Method method, @Nullable Class<?> targetClass) {
        if (!started) {
            beforeFirstCall.run();
            interceptor.setCacheResolver(resolver());
            started = true;
        }
        return namedResolvers.operationsOf(method, targetClass);
    }

    /** Whether Spring has begun to cache. From then on the interceptor's settings are final. */
    public boolean isStarted() {
        return started;
    }

    /** The resolver for annotations that name none. It needs the cache manager, so all singletons should exist. */
    public CallResolver resolver() {
        if (resolver.get() == null) {
            CacheResolver own = interceptor.getCacheResolver();
            resolver.compareAndSet(
                    null,
                    new CallResolver(
                            own != null ? own : new SimpleCacheResolver(beans.getBean(CacheManager.class)), this));
        }
        return requireNonNull(resolver.get());
    }

    public CachedMethod methodOf(Method method, Object target) {
        MethodKey key = new MethodKey(method, target.getClass(), AopProxyUtils.ultimateTargetClass(target));
        CachedMethod known = methods.get(key);
        if (known != null) {
            return known;
        }
        // Made outside the map's lock, since it asks the bean factory.
        Collection<CacheOperation> operations = source.getCacheOperations(method, key.ultimateClass);
        TagSource tags = beans.getBeanProvider(TagSource.class).getIfUnique();
        TagSource.Tagger tagger = tags == null ? null : tags.taggerOf(method, key.targetClass);
        CachedMethod made = new CachedMethod(method, operations == null ? List.of() : List.copyOf(operations), tagger);
        return Objects.requireNonNullElse(methods.putIfAbsent(key, made), made);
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
