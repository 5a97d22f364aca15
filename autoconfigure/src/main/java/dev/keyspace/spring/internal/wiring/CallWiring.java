package dev.keyspace.spring.internal.wiring;

import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.call.Interception;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.core.PriorityOrdered;

/** Advises the cache interceptor before any proxy has used it, and connects managers that end up behind a wrapper. */
public final class CallWiring implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton {
    private final List<KeyspaceCacheManager> managers = new CopyOnWriteArrayList<>();

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof BeanFactoryCacheOperationSourceAdvisor advisor) {
            Interception.advise(advisor);
        } else if (bean instanceof KeyspaceCacheManager manager) {
            managers.add(manager);
        }
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        managers.forEach(KeyspaceCacheManager::afterSingletonsInstantiated);
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
