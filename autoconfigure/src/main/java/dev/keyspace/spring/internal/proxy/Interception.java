package dev.keyspace.spring.internal.proxy;

import dev.keyspace.spring.internal.fastpath.FastHitAdvice;
import dev.keyspace.spring.internal.intercept.CallAdvice;
import dev.keyspace.spring.internal.intercept.ContextualAdvisor;
import dev.keyspace.spring.internal.intercept.JCacheWiring;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.aopalliance.aop.Advice;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.Pointcut;
import org.springframework.aop.PointcutAdvisor;
import org.springframework.aop.config.AopConfigUtils;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AbstractBeanFactoryPointcutAdvisor;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ApplicationEventMulticaster;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.util.ClassUtils;

/**
 * Wires the cache interceptors of one application context, and adds our advice to each proxy that has one of them.
 *
 * <p>The advice must stand right beside the interceptor, and no order can say that, since other advisors may have the
 * same one. So it is inserted into each proxy once that has been made, as Spring does for {@code @Async}.
 */
public class Interception implements SmartInstantiationAwareBeanPostProcessor, Ordered {

    private static final boolean JCACHE =
            ClassUtils.isPresent("javax.cache.Cache", Interception.class.getClassLoader());

    private final ConfigurableListableBeanFactory beans;

    /** Whether this has come to a context that may have served calls already. */
    private final boolean late;

    private final Map<WiredInterceptor, FastHitAdvice> fastPaths = new ConcurrentHashMap<>();
    /** Spring applies these only in the context that defines them, unless a child has aspects. */
    private final Collection<ContextualAdvisor> inherited;

    private final Set<CallAdvice> advices = ConcurrentHashMap.newKeySet();
    private final Map<ContextualAdvisor, Advisor> ownAdvisors = new ConcurrentHashMap<>();

    protected Interception(ConfigurableListableBeanFactory beans) {
        this(beans, false);
    }

    private Interception(ConfigurableListableBeanFactory beans, boolean late) {
        this.beans = beans;
        this.late = late;
        this.inherited = late
                ? BeanFactoryUtils.beansOfTypeIncludingAncestors(beans, ContextualAdvisor.class, false, false)
                        .values()
                : List.of();
    }

    /** Covers the beans that exist already, and in a context without our auto-configuration all later ones too. */
    public static void install(ConfigurableListableBeanFactory beans) {
        Interception own = beans.getBeansOfType(Interception.class, false, false).values().stream()
                .findFirst()
                .orElse(null);
        if (own == null) {
            own = new Interception(beans, true);
            beans.registerSingleton(Interception.class.getName(), own);
            beans.addBeanPostProcessor(own);
            own.adviseProductsOfFactories();
        }
        for (String name : beans.getSingletonNames()) {
            Object bean = beans.isCurrentlyInCreation(name) ? null : beans.getSingleton(name);
            if (bean != null) {
                own.postProcessAfterInitialization(bean, name);
            }
        }
        own.advices.forEach(advice -> advice.methods().prepare());
    }

    /** Runs a step for each child context that makes proxies, once that has started. Nothing shows one to us earlier. */
    public static void onChildren(
            ConfigurableListableBeanFactory beans, Consumer<ConfigurableListableBeanFactory> step) {
        if (beans.getSingleton(AbstractApplicationContext.APPLICATION_EVENT_MULTICASTER_BEAN_NAME)
                instanceof ApplicationEventMulticaster events) {
            events.addApplicationListener(new ApplicationListener<ContextRefreshedEvent>() {
                @Override
                public void onApplicationEvent(ContextRefreshedEvent event) {
                    if (event.getApplicationContext() instanceof ConfigurableApplicationContext child
                            && child.getBeanFactory() != beans
                            && child.containsLocalBean(AopConfigUtils.AUTO_PROXY_CREATOR_BEAN_NAME)) {
                        step.accept(child.getBeanFactory());
                    }
                }

                @Override
                public boolean supportsAsyncExecution() {
                    return false;
                }
            });
        }
    }

    /** Returns the interceptor of a context, or else that of its nearest ancestor, if that has been made and wired. */
    public static Optional<WiredInterceptor> wiredIn(@Nullable BeanFactory context) {
        if (!(context instanceof ConfigurableListableBeanFactory beans)) {
            return Optional.empty();
        }
        return Stream.of(beans.getBeanNamesForType(CacheAspectSupport.class, false, false))
                .map(name -> beans.getSingleton(name) instanceof CacheAspectSupport each
                        ? each.getCacheOperationSource()
                        : null)
                .filter(WiredInterceptor.class::isInstance)
                .map(WiredInterceptor.class::cast)
                .findFirst()
                .or(() -> wiredIn(beans.getParentBeanFactory()));
    }

    /** Asking a factory for its product may create that, so only the products that have cached methods are asked for. */
    private void adviseProductsOfFactories() {
        List<Advisor> advisors =
                BeanFactoryUtils.beansOfTypeIncludingAncestors(beans, Advisor.class, false, false).values().stream()
                        .filter(advisor ->
                                advisor instanceof ContextualAdvisor || isCacheInterceptor(adviceOf(advisor)))
                        .toList();
        for (String name : beans.getSingletonNames()) {
            Class<?> type = beans.getSingleton(name) instanceof FactoryBean<?> factory && factory.isSingleton()
                    ? factory.getObjectType()
                    : null;
            if (type != null
                    && !AopUtils.findAdvisorsThatCanApply(advisors, type).isEmpty()) {
                advise(beans.getBean(name));
            }
        }
    }

    private boolean isCacheInterceptor(@Nullable Advice advice) {
        return advice instanceof CacheInterceptor || jCacheAdvice(advice) != null;
    }

    private @Nullable CallAdvice jCacheAdvice(@Nullable Advice advice) {
        return JCACHE && advice != null ? JCacheWiring.wire(advice, beans) : null;
    }

    /** Runs once Spring has begun to cache, before the first call. That may be before all beans have been started. */
    protected void beforeFirstCall() {}

    private WiredInterceptor wire(CacheAspectSupport interceptor) {
        return WiredInterceptor.wire(interceptor, beans, late, this::beforeFirstCall);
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
                if (advisors[at] instanceof ContextualAdvisor general) {
                    proxy.replaceAdvisor(general, ownAdvisor(general));
                } else if (at == 0 || !(adviceOf(advisors[at - 1]) instanceof CallAdvice)) {
                    surround(proxy, at, adviceOf(advisors[at]));
                }
            }
        }
        inherited.forEach(general -> addLate(general, bean));
    }

    private Advisor ownAdvisor(ContextualAdvisor general) {
        return ownAdvisors.computeIfAbsent(general, advisor -> advisor.in(beans));
    }

    /** A bean without a proxy may have been injected already, so it cannot get one now. */
    private void addLate(ContextualAdvisor general, Object bean) {
        Class<?> type = AopUtils.getTargetClass(bean);
        if (!AopUtils.canApply(general, type)) {
            return;
        }
        boolean advisable = bean instanceof Advised proxy && !proxy.isFrozen();
        if (advisable && ((Advised) bean).indexOf(ownAdvisor(general)) < 0) {
            long outer = Stream.of(((Advised) bean).getAdvisors())
                    .takeWhile(advisor -> advisor instanceof Ordered other && other.getOrder() <= general.getOrder())
                    .count();
            ((Advised) bean).addAdvisor((int) outer, ownAdvisor(general));
        }
        general.warnOfLateBean(type, advisable, beans);
    }

    /** Returns null for other advice that is a bean, since asking for it would create it too early. */
    private @Nullable Advice adviceOf(Advisor advisor) {
        String name = advisor instanceof AbstractBeanFactoryPointcutAdvisor named ? named.getAdviceBeanName() : null;
        return name == null || (beans.containsBean(name) && beans.isTypeMatch(name, CacheInterceptor.class))
                ? advisor.getAdvice()
                : null;
    }

    private void surround(Advised proxy, int at, @Nullable Advice advice) {
        WiredInterceptor wired = advice instanceof CacheInterceptor interceptor ? wire(interceptor) : null;
        CallAdvice ours = wired != null ? wired.advice() : jCacheAdvice(advice);
        if (ours == null) {
            return;
        }
        advices.add(ours);
        Pointcut pointcut =
                proxy.getAdvisors()[at] instanceof PointcutAdvisor springs ? springs.getPointcut() : Pointcut.TRUE;
        proxy.addAdvisor(at + 1, new DefaultPointcutAdvisor(pointcut, ours.aroundMethod()));
        proxy.addAdvisor(at, new DefaultPointcutAdvisor(pointcut, ours));
        if (wired != null) {
            proxy.addAdvisor(
                    at, new DefaultPointcutAdvisor(pointcut, fastPaths.computeIfAbsent(wired, FastHitAdvice::new)));
        }
    }

    /** Just after the post-processor that makes the proxies. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE + 1;
    }
}
