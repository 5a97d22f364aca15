package dev.keyspace.spring.internal.annotation;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.intercept.ContextualAdvisor;
import dev.keyspace.spring.internal.proxy.Interception;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.aop.support.StaticMethodMatcherPointcut;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.core.Ordered;
import org.springframework.util.ClassUtils;

/**
 * Has Spring make proxies for the beans with our own annotations. It stands just outside Spring's cache advisor. On each
 * proxy it is then replaced by an advisor for the bean's own context, so only a call before that reaches its advice.
 */
@SuppressWarnings("serial")
public final class AnnotationAdvisor extends StaticMethodMatcherPointcutAdvisor
        implements ContextualAdvisor, SmartInitializingSingleton {

    private final AnnotatedMethods methods;
    private final ConfigurableListableBeanFactory beans;
    private final Function<ListableBeanFactory, List<KeyspaceCacheManager>> managers;
    private final AnnotationAdvice advice;
    private final Set<Method> warned = ConcurrentHashMap.newKeySet();

    /** @param managers finds the managers of a context and of its ancestors */
    public AnnotationAdvisor(
            AnnotatedMethods methods,
            ConfigurableListableBeanFactory beans,
            Function<ListableBeanFactory, List<KeyspaceCacheManager>> managers) {
        this.methods = methods;
        this.beans = beans;
        this.managers = managers;
        this.advice = new AnnotationAdvice(methods, beans, () -> managers.apply(beans));
        setClassFilter(type -> !methods.in(type).isEmpty());
        setAdvice((MethodInterceptor) this::invokeUnconnected);
    }

    @Override
    public boolean matches(Method method, Class<?> type) {
        return methods.of(method, type) != null;
    }

    /** With the default orders this is outside a method's own transaction too, so tags are evicted after its commit. */
    @Override
    public int getOrder() {
        String name = CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME;
        int order = beans.getSingleton(name) instanceof Ordered cache ? cache.getOrder() : LOWEST_PRECEDENCE;
        return order == HIGHEST_PRECEDENCE ? order : order - 1;
    }

    @Override
    public Advisor in(ConfigurableListableBeanFactory context) {
        AnnotationAdvice own =
                context == beans ? advice : new AnnotationAdvice(methods, context, () -> managers.apply(context));
        if (own != advice) {
            own.start();
        }
        return new DefaultPointcutAdvisor(
                new StaticMethodMatcherPointcut() {
                    @Override
                    public boolean matches(Method method, Class<?> type) {
                        DeclaredMethod declared = methods.of(method, type);
                        return declared != null && declared.needsAdvice();
                    }
                },
                own);
    }

    @Override
    public void afterSingletonsInstantiated() {
        List<KeyspaceCacheManager> found = managers.apply(beans);
        found.forEach(KeyspaceCacheManager::afterSingletonsInstantiated);
        Interception.install(beans);
        Interception.wiredIn(beans).ifPresent(wired -> new MethodChecks(beans, methods, wired).run(found));
        advice.start();
    }

    @Override
    public void warnOfLateBean(Class<?> type, boolean advised, ConfigurableListableBeanFactory context) {
        for (DeclaredMethod declared : methods.in(type).values()) {
            if (declared.needsAdvice() && !advised) {
                warn(declared.method(), " has no proxy, so its " + declared.adviceName() + " does nothing.");
            } else if (Interception.wiredIn(context)
                    .filter(wired -> new MethodChecks(context, methods, wired).lacksTags(type, declared))
                    .isPresent()) {
                warn(
                        declared.method(),
                        " has entries without tags, as after a call while its context was starting. @CacheEvictTags does not evict those.");
            }
        }
    }

    private @Nullable Object invokeUnconnected(MethodInvocation invocation) throws Throwable {
        warn(
                invocation.getMethod(),
                " was called before Keyspace could connect to its bean. Such a call gets no tags or @CacheTtl, and may not cache in bulk.");
        return advice.invoke(invocation);
    }

    private void warn(Method method, String lack) {
        if (warned.add(method)) {
            LogFactory.getLog(KeyspaceCacheManager.class)
                    .warn(
                            ClassUtils.getQualifiedMethodName(method) + lack
                                    + " If its bean is in a child context, add @ImportAutoConfiguration(KeyspaceOperationsAutoConfiguration.class) there.");
        }
    }
}
