package dev.keyspace.redis.internal.tier;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.scheduling.TaskScheduler;

/** Spring destroys a bean before those that it depends on. This declares the dependencies that keep the link for the last eviction. */
final class ShutdownOrder {
    private ShutdownOrder() {}

    /** The tier is to go after executors, cache managers and cached beans, and before the factory whose event loops it uses. */
    static void putAfterUsers(RedisTier tier, ApplicationContext context) {
        if (!(context.getAutowireCapableBeanFactory() instanceof ConfigurableListableBeanFactory beans)) {
            return;
        }
        Map<String, Object> singletons = new LinkedHashMap<>();
        for (String name : beans.getSingletonNames()) {
            Object bean = beans.getSingleton(name);
            if (bean != null) {
                singletons.put(name, bean);
            }
        }
        singletons.forEach((own, candidate) -> {
            if (candidate == tier) {
                singletons.forEach((name, bean) -> {
                    if (bean instanceof RedisConnectionFactory) {
                        beans.registerDependentBean(name, own);
                    } else if (bean instanceof Executor
                            || bean instanceof TaskScheduler
                            || bean instanceof CacheManager
                            || isCached(bean)) {
                        beans.registerDependentBean(own, name);
                    }
                });
            }
        });
    }

    private static boolean isCached(Object bean) {
        return bean instanceof Advised proxy
                && Stream.of(proxy.getAdvisors()).anyMatch(BeanFactoryCacheOperationSourceAdvisor.class::isInstance);
    }
}
