package dev.keyspace.spring.internal.annotation;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.cache.ManagerTags;
import dev.keyspace.spring.internal.intercept.MethodResults;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import dev.keyspace.spring.internal.proxy.Interception;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.core.MethodClassKey;
import org.springframework.core.Ordered;
import org.springframework.util.ObjectUtils;

/** Carries out {@code @CacheableAll} and {@code @CacheEvictTags}. It stands just outside Spring's cache advisor. */
@SuppressWarnings("serial")
public final class AnnotationAdvisor extends StaticMethodMatcherPointcutAdvisor implements SmartInitializingSingleton {
    private final AnnotatedMethods methods;
    private final ConfigurableListableBeanFactory beans;
    private final Supplier<Collection<KeyspaceCacheManager>> managersOnceMade;
    private final Map<MethodClassKey, AnnotatedMethods.Declared> resolved = new ConcurrentHashMap<>();
    /** Null until all singletons exist, which is also when Spring starts to cache. */
    private volatile @Nullable Started started;

    private record Started(WiredInterceptor wired, List<KeyspaceCacheManager> managers) {}

    public AnnotationAdvisor(
            AnnotatedMethods methods,
            ConfigurableListableBeanFactory beans,
            Supplier<Collection<KeyspaceCacheManager>> managers) {
        this.methods = methods;
        this.beans = beans;
        this.managersOnceMade = managers;
        setClassFilter(type -> !methods.in(type).isEmpty());
        setAdvice((MethodInterceptor) this::invoke);
    }

    @Override
    public boolean matches(Method method, Class<?> type) {
        AnnotatedMethods.Declared declared = methods.of(method, type);
        return declared != null && declared.needsAdvice();
    }

    /** With the default orders this is outside a method's own transaction too, so tags are evicted after its commit. */
    @Override
    public int getOrder() {
        String name = CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME;
        int order = beans.getSingleton(name) instanceof Ordered cache ? cache.getOrder() : LOWEST_PRECEDENCE;
        return order == HIGHEST_PRECEDENCE ? order : order - 1;
    }

    @Override
    public void afterSingletonsInstantiated() {
        List<KeyspaceCacheManager> managers = List.copyOf(managersOnceMade.get());
        managers.forEach(KeyspaceCacheManager::afterSingletonsInstantiated);
        beans.getBeansOfType(CacheAspectSupport.class, false, false).values().stream()
                .findFirst()
                .ifPresent(interceptor -> {
                    WiredInterceptor wired = beans.getBean(Interception.class).wire(interceptor);
                    new MethodChecks(beans, methods, wired).run(managers);
                    started = new Started(wired, managers);
                });
    }

    private @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Object target = invocation.getThis();
        AnnotatedMethods.Declared declared = target == null
                ? null
                : resolved.computeIfAbsent(
                        new MethodClassKey(invocation.getMethod(), target.getClass()),
                        key -> methods.of(invocation.getMethod(), target.getClass()));
        if (declared == null || target == null) {
            return invocation.proceed();
        }
        Started running = started;
        BulkMethod bulk = declared.bulk();
        Object result = bulk == null || running == null
                ? invocation.proceed()
                : BulkCall.invoke(bulk, (ProxyMethodInvocation) invocation, running.wired.resolver());
        TagExpressions tags = declared.evictedTags();
        return tags == null
                ? result
                : MethodResults.onSuccess(result, tags.usesResult(), (value, reactive) -> {
                    List<String> faults = new ArrayList<>(0);
                    List<String> names = tags.evaluate(
                            target,
                            invocation.getArguments(),
                            Collections.singletonMap(MethodExpression.RESULT, ObjectUtils.unwrapOptional(value)),
                            faults::add);
                    // An eviction during start-up counts too, since a snapshot may have been loaded.
                    (running == null ? managersOnceMade.get() : running.managers)
                            .forEach(manager -> ManagerTags.of(manager).evict(names, reactive));
                    if (!faults.isEmpty()) {
                        throw new IllegalStateException("Tags were not evicted, because " + faults.get(0));
                    }
                });
    }
}
