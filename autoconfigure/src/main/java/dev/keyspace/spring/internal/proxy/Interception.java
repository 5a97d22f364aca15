package dev.keyspace.spring.internal.proxy;

import dev.keyspace.spring.internal.fastpath.FastHitAdvice;
import dev.keyspace.spring.internal.intercept.CallAdvice;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.aopalliance.aop.Advice;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.Pointcut;
import org.springframework.aop.PointcutAdvisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AbstractBeanFactoryPointcutAdvisor;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.core.Ordered;

/**
 * Wires the cache interceptors of one application context, and adds our advice to each proxy that has one of them.
 *
 * <p>The advice must stand right beside the interceptor, and no order can say that, since other advisors may have the
 * same one. So it is inserted into each proxy once that has been made, as Spring does for {@code @Async}.
 */
public class Interception implements SmartInstantiationAwareBeanPostProcessor, Ordered {

    private final ConfigurableListableBeanFactory beans;
    private final Map<WiredInterceptor, FastHitAdvice> fastPaths = new ConcurrentHashMap<>();

    protected Interception(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    /** Covers the beans that exist already, and in a context without our auto-configuration all later ones too. */
    public static void install(ConfigurableListableBeanFactory beans) {
        Interception own = beans.getBeansOfType(Interception.class, false, false).values().stream()
                .findFirst()
                .orElse(null);
        if (own == null) {
            own = new Interception(beans);
            beans.registerSingleton(Interception.class.getName(), own);
            beans.addBeanPostProcessor(own);
            own.adviseProductsOfFactories();
        }
        for (String name : beans.getSingletonNames()) {
            Object bean = beans.getSingleton(name);
            if (bean != null) {
                own.postProcessAfterInitialization(bean, name);
            }
        }
    }

    /** Asking a factory for its product may create that, so only the products that have cached methods are asked for. */
    private void adviseProductsOfFactories() {
        var advisors = beans.getBeansOfType(BeanFactoryCacheOperationSourceAdvisor.class, false, false)
                .values();
        for (String name : beans.getSingletonNames()) {
            Class<?> type = beans.getSingleton(name) instanceof FactoryBean<?> factory && factory.isSingleton()
                    ? factory.getObjectType()
                    : null;
            if (type != null && advisors.stream().anyMatch(advisor -> AopUtils.canApply(advisor, type))) {
                advise(beans.getBean(name));
            }
        }
    }

    /** Runs once Spring has begun to cache, before the first call. That may be before all beans have been started. */
    protected void beforeFirstCall() {}

    public final WiredInterceptor wire(CacheAspectSupport interceptor) {
        return WiredInterceptor.wire(interceptor, beans, this::beforeFirstCall);
    }

    @Override
    public Object getEarlyBeanReference(Object bean, String name) {
        advise(bean);
        return bean;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof CacheAspectSupport interceptor) {
            wire(interceptor);
        } else {
            advise(bean);
        }
        return bean;
    }

    private void advise(Object bean) {
        for (Object each = bean; each instanceof Advised proxy; each = AopProxyUtils.getSingletonTarget(each)) {
            Advisor[] advisors = proxy.getAdvisors();
            for (int at = advisors.length - 1; at >= 0 && !proxy.isFrozen(); at--) {
                if (adviceOf(advisors[at]) instanceof CacheInterceptor interceptor
                        && (at == 0 || !(adviceOf(advisors[at - 1]) instanceof CallAdvice))) {
                    surround(proxy, at, wire(interceptor));
                }
            }
        }
    }

    /** Returns null for other advice that is a bean, since asking for it would create it too early. */
    private @Nullable Advice adviceOf(Advisor advisor) {
        String name = advisor instanceof AbstractBeanFactoryPointcutAdvisor named ? named.getAdviceBeanName() : null;
        return name == null || (beans.containsBean(name) && beans.isTypeMatch(name, CacheInterceptor.class))
                ? advisor.getAdvice()
                : null;
    }

    private void surround(Advised proxy, int at, WiredInterceptor wired) {
        Pointcut pointcut =
                proxy.getAdvisors()[at] instanceof PointcutAdvisor springs ? springs.getPointcut() : Pointcut.TRUE;
        proxy.addAdvisor(
                at + 1, new DefaultPointcutAdvisor(pointcut, wired.advice().aroundMethod()));
        proxy.addAdvisor(at, new DefaultPointcutAdvisor(pointcut, wired.advice()));
        proxy.addAdvisor(
                at, new DefaultPointcutAdvisor(pointcut, fastPaths.computeIfAbsent(wired, FastHitAdvice::new)));
    }

    /** Just after the post-processor that makes the proxies. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE + 1;
    }
}
