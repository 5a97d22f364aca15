package dev.keyspace.spring.internal.wiring;

import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.PropertyWarnings;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.condition.ConditionEvaluationReport;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;

/** Says why Keyspace has backed off, as a warning if it has properties. Also warns of those with the wrong prefix. */
public final class UnusedProperties implements SmartInitializingSingleton {
    private static final Log LOG = LogFactory.getLog(KeyspaceCacheManager.class);

    private final ApplicationContext context;

    public UnusedProperties(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public void afterSingletonsInstantiated() {
        ConfigurableEnvironment environment = (ConfigurableEnvironment) context.getEnvironment();
        PropertyWarnings.aboutPrefixes(environment).forEach(LOG::warn);
        if (!namesOf(KeyspaceProperties.class).isEmpty()) {
            return;
        }
        if (!KeyspaceProperties.isEnabled(environment)) {
            LOG.info("Keyspace backs off, because keyspace.enabled is false.");
        } else if (KeyspaceProperties.areAnySet(environment)) {
            LOG.warn("The keyspace.* properties have no effect, because " + reason() + ".");
        } else if (namesOf(KeyspaceCacheManager.class).isEmpty()) {
            LOG.info("Keyspace backs off, because " + reason() + ".");
        }
    }

    private String reason() {
        String type =
                context.getEnvironment().getProperty("spring.cache.type", "").strip();
        if (namesOf(CacheAspectSupport.class).isEmpty()) {
            return "no configuration class has @EnableCaching";
        }
        if (!type.isEmpty() && !type.equalsIgnoreCase("keyspace")) {
            return "spring.cache.type is " + Text.quote(type);
        }
        if (context.containsBean("cacheResolver")) {
            return "the application has the bean 'cacheResolver'";
        }
        List<String> managers = namesOf(CacheManager.class);
        return managers.isEmpty() || isExcluded()
                ? "KeyspaceAutoConfiguration is excluded"
                : "the application has its own CacheManager: the bean "
                        + managers.stream().map(Text::quote).collect(Collectors.joining(", "));
    }

    private boolean isExcluded() {
        return context.getBeanProvider(ConditionEvaluationReport.class).stream()
                .flatMap(report -> report.getExclusions().stream())
                .anyMatch(name -> name.endsWith(".KeyspaceAutoConfiguration"));
    }

    private List<String> namesOf(Class<?> type) {
        return List.of(BeanFactoryUtils.beanNamesForTypeIncludingAncestors(context, type, true, false));
    }
}
