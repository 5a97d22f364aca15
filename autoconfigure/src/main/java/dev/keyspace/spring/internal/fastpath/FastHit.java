package dev.keyspace.spring.internal.fastpath;

import dev.keyspace.spring.internal.cache.ManagerFacade;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.cache.TransactionAwareCache;
import dev.keyspace.spring.internal.intercept.CachedMethod;
import dev.keyspace.spring.internal.intercept.ValueType;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.SpringProxy;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.StringUtils;

/**
 * Answers the hits of the simplest and most common kind of method without Spring's interceptor, which takes several times as long as
 * the cache. Anything else, and every miss, takes the usual way.
 *
 * @param cache null if this class's method has no fast hits
 * @param keys makes the key of the arguments, or gives null if the call is not to be answered here
 * @param next that of another class with the same method
 */
record FastHit(
        Class<?> targetClass,
        @Nullable SpringCache cache,
        Function<@Nullable Object[], @Nullable Object> keys,
        ValueType valueType,
        boolean optional,
        @Nullable FastHit next) {
    static final Object NONE = new Object();

    static FastHit of(Method method, Object target, WiredInterceptor wired, @Nullable FastHit next) {
        CachedMethod cached = wired.advice().methods().of(method, target);
        FastHit none = new FastHit(target.getClass(), null, arguments -> null, cached.valueType(), false, next);
        if (wired.interceptor().getClass() != CacheInterceptor.class
                || target instanceof SpringProxy
                || method.isVarArgs()
                || cached.isReactive()
                || cached.operations().size() != 1
                || !(cached.operations().get(0) instanceof CacheableOperation only)
                || !isPlain(only)) {
            return none;
        }
        // As in Spring, since the methods of a JDK proxy have no parameter names.
        Method named = Proxy.isProxyClass(target.getClass())
                ? method
                : AopUtils.getMostSpecificMethod(method, target.getClass());
        Function<@Nullable Object[], @Nullable Object> keys =
                keysOf(only, named, AopProxyUtils.ultimateTargetClass(target), wired.interceptor());
        CacheManager manager = wired.resolver().manager();
        // A proxy or a subclass of the manager must see each call.
        boolean direct = manager != null && manager.getClass().getSuperclass() == ManagerFacade.class;
        if (manager == null || !direct || keys == null) {
            return none;
        }
        Cache cache = manager.getCache(only.getCacheNames().iterator().next());
        return (cache instanceof TransactionAwareCache aware ? aware.cache() : cache) instanceof SpringCache ours
                ? new FastHit(
                        target.getClass(),
                        ours,
                        keys,
                        cached.valueType(),
                        method.getReturnType() == Optional.class,
                        next)
                : none;
    }

    private static @Nullable Function<@Nullable Object[], @Nullable Object> keysOf(
            CacheableOperation operation, Method method, Class<?> targetClass, CacheAspectSupport interceptor) {
        boolean generated = operation.getKey().isEmpty();
        boolean conditional = !operation.getCondition().isEmpty();
        ArgumentExpression key = generated ? null : ArgumentExpression.of(operation.getKey(), method, targetClass);
        ArgumentExpression condition =
                conditional ? ArgumentExpression.of(operation.getCondition(), method, targetClass) : null;
        if ((generated ? interceptor.getKeyGenerator().getClass() != SimpleKeyGenerator.class : key == null)
                || (conditional && condition == null)) {
            return null;
        }
        Function<@Nullable Object[], @Nullable Object> keys =
                key == null ? SimpleKeyGenerator::generateKey : key::valueFor;
        return condition == null ? keys : arguments -> condition.holdsFor(arguments) ? keys.apply(arguments) : null;
    }

    private static boolean isPlain(CacheableOperation operation) {
        return operation.getCacheNames().size() == 1
                && !(operation.isSync() && StringUtils.hasText(operation.getUnless()))
                && Stream.of(operation.getKeyGenerator(), operation.getCacheManager(), operation.getCacheResolver())
                        .allMatch(String::isEmpty);
    }

    /** What the method returns for a hit, or else {@link #NONE}. */
    @Nullable
    Object hit(@Nullable Object[] arguments) {
        if (cache == null) {
            return NONE;
        }
        Object value;
        try {
            Object key = keys.apply(arguments);
            value = key == null ? NONE : cache.plainHit(key, NONE);
        } catch (RuntimeException forSpringsErrorHandler) {
            return NONE;
        }
        if (value == NONE || !valueType.fits(value)) {
            return NONE;
        }
        return optional && !(value instanceof Optional) ? Optional.ofNullable(value) : value;
    }
}
