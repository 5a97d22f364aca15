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
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.MethodClassKey;
import org.springframework.util.ObjectUtils;

/** Carries out {@code @CacheableAll} and {@code @CacheEvictTags} for the beans of one application context. */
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

    private record KnownMethod(AnnotatedMethods.Declared declared, OwnTransaction ownTransaction) {}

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
        TagExpressions tags = method.declared.evictedTags();
        if (tags == null) {
            return cacheInBulk(method.declared.bulk(), invocation);
        }
        // An eviction during start-up counts too, since a snapshot may have been loaded.
        Started running = started;
        List<ManagerTags.Eviction> evictions = (running == null ? findManagers.get() : running.managers)
                .stream()
                        .map(manager -> ManagerTags.of(manager).begin(method.ownTransaction))
                        .toList();
        Object result = cacheInBulk(method.declared.bulk(), invocation);
        return MethodResults.onSuccess(result, tags.usesResult(), (value, reactive) -> {
            List<String> faults = new ArrayList<>(0);
            List<String> names = tags.evaluate(
                    target,
                    invocation.getArguments(),
                    Collections.singletonMap(MethodExpression.RESULT, ObjectUtils.unwrapOptional(value)),
                    faults::add);
            evictions.forEach(eviction -> eviction.evict(names, reactive));
            if (!faults.isEmpty()) {
                throw new IllegalStateException("Tags were not evicted, because " + faults.get(0));
            }
        });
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

    /** Before Spring has begun to cache, its evictions do nothing, so nothing may be stored either. */
    private @Nullable Object cacheInBulk(@Nullable BulkMethod bulk, MethodInvocation invocation) throws Throwable {
        Started running = started;
        WiredInterceptor wired =
                bulk == null ? null : (running == null ? Interception.wiredIn(beans) : running.wired).orElse(null);
        return bulk != null && wired != null && (running != null || wired.hasBegun(invocation))
                ? BulkCall.invoke(bulk, (ProxyMethodInvocation) invocation, wired, beans)
                : invocation.proceed();
    }
}
