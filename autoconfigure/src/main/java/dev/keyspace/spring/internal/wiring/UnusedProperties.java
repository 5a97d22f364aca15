package dev.keyspace.spring.internal.wiring;

import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.PropertyWarnings;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;

/** Says so when Keyspace properties are set but Keyspace has backed off, or they have the wrong prefix. */
public final class UnusedProperties implements SmartInitializingSingleton {
    private final ApplicationContext context;

    public UnusedProperties(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public void afterSingletonsInstantiated() {
        ConfigurableEnvironment environment = (ConfigurableEnvironment) context.getEnvironment();
        PropertyWarnings.aboutPrefixes(environment).forEach(LogFactory.getLog(KeyspaceCacheManager.class)::warn);
        if (has(KeyspaceProperties.class)
                || !KeyspaceProperties.isEnabled(environment)
                || !KeyspaceProperties.areAnySet(environment)) {
            return;
        }
        String reason = "the application has its own CacheManager or cacheResolver";
        if (!has(CacheAspectSupport.class)) {
            reason = "no configuration class has @EnableCaching";
        } else if (environment.containsProperty("spring.cache.type")) {
            reason = "spring.cache.type is " + Text.quote(environment.getProperty("spring.cache.type", ""));
        }
        LogFactory.getLog(KeyspaceCacheManager.class)
                .warn("The keyspace.* properties have no effect, because " + reason + ".");
    }

    private boolean has(Class<?> type) {
        return BeanFactoryUtils.beanNamesForTypeIncludingAncestors(context, type, true, false).length > 0;
    }
}
