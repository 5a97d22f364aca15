package dev.keyspace.spring.internal.annotation;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.cache.ManagerTags;
import dev.keyspace.spring.internal.intercept.MethodResults;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import dev.keyspace.spring.internal.proxy.Interception;
import dev.keyspace.spring.internal.transaction.OwnTransaction;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.MethodClassKey;
import org.springframework.util.ObjectUtils;

/** Carries out {@code @CacheableAll}, {@code @CacheEvictKeys} and {@code @CacheEvictTags} for the beans of one application context. */
final class AnnotationAdvice implements MethodInterceptor {

    private final AnnotatedMethods methods;
    private final ConfigurableListableBeanFactory beans;
    private final Supplier<List<KeyspaceCacheManager>> findManagers;
    private final Map<MethodClassKey, Optional<KnownMethod>> known = new ConcurrentHashMap<>();

    /** Null until all singletons exist. */
    private volatile @Nullable Started started;

    private record Started(
            Optional<WiredInterceptor> wired,
            List<KeyspaceCacheManager> managers,
            OwnTransaction.Finder transactions) {}

    private record KnownMethod(DeclaredMethod declared, OwnTransaction ownTransaction) {}

    AnnotationAdvice(
            AnnotatedMethods methods,
            ConfigurableListableBeanFactory beans,
            Supplier<List<KeyspaceCacheManager>> findManagers) {
        this.methods = methods;
        this.beans = beans;
        this.findManagers = findManagers;
    }

    void start() {
        started = new Started(Interception.wiredIn(beans), findManagers.get(), OwnTransaction.finderIn(beans));
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Object target = invocation.getThis();
        KnownMethod method = target == null ? null : methodFor(invocation.getMethod(), target);
        if (method == null || target == null) {
            return invocation.proceed();
        }
        DeclaredMethod declared = method.declared;
        WiredInterceptor wired =
                declared.bulk() == null && declared.evictedKeys() == null ? null : onceBegun(invocation);
        KeyEviction keys = wired == null ? null : declared.evictedKeys();
        TagExpressions tags = declared.evictedTags();
        Consumer<Map<String, @Nullable Object>> evictKeys =
                keys == null || wired == null ? values -> {} : keys.begin(invocation, wired);
        List<ManagerTags.Eviction> evictions = tags == null ? List.of() : beginTagEvictions(method.ownTransaction);
        Object result = declared.bulk() == null || wired == null
                ? invocation.proceed()
                : BulkCall.invoke(declared.bulk(), (ProxyMethodInvocation) invocation, wired, beans);
        if (keys == null && tags == null) {
            return result;
        }
        boolean withValue = (tags != null && tags.usesResult()) || (keys != null && keys.usesResult());
        return MethodResults.onSuccess(result, withValue, (value, reactive) -> {
            Map<String, @Nullable Object> values =
                    Collections.singletonMap(MethodExpression.RESULT, ObjectUtils.unwrapOptional(value));
            List<String> faults = new ArrayList<>(0);
            List<String> names =
                    tags == null ? List.of() : tags.evaluate(target, invocation.getArguments(), values, faults::add);
            try {
                evictions.forEach(eviction -> eviction.evict(names, reactive));
            } finally {
                evictKeys.accept(values);
            }
            if (!faults.isEmpty()) {
                throw new IllegalStateException("Tags were not evicted, because " + faults.get(0));
            }
        });
    }

    /** An eviction during start-up counts too, since a snapshot may have been loaded. */
    private List<ManagerTags.Eviction> beginTagEvictions(OwnTransaction own) {
        Started running = started;
        return (running == null ? findManagers.get() : running.managers)
                .stream().map(manager -> ManagerTags.of(manager).begin(own)).toList();
    }

    private @Nullable KnownMethod methodFor(Method method, Object target) {
        MethodClassKey key = new MethodClassKey(method, target.getClass());
        Optional<KnownMethod> found = known.get(key);
        if (found == null) {
            Started running = started;
            OwnTransaction.Finder transactions =
                    running == null ? OwnTransaction.finderIn(beans) : running.transactions;
            found = Optional.ofNullable(methods.of(method, target.getClass()))
                    .map(declared -> new KnownMethod(
                            declared, transactions.of(method, AopProxyUtils.ultimateTargetClass(target))));
            known.put(key, found);
        }
        return found.orElse(null);
    }

    /** Returns null until Spring has begun to cache. Until then its evictions do nothing, so nothing may be stored either. */
    private @Nullable WiredInterceptor onceBegun(MethodInvocation invocation) throws Throwable {
        Started running = started;
        WiredInterceptor wired = (running == null ? Interception.wiredIn(beans) : running.wired).orElse(null);
        return wired != null && (running != null || wired.hasBegun(invocation)) ? wired : null;
    }
}
