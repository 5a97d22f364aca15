package dev.keyspace.spring.internal.wiring;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.annotation.AnnotatedMethods;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.OtherProviders;
import dev.keyspace.spring.internal.config.PropertyWarnings;
import dev.keyspace.spring.internal.intercept.CachedMethodScan;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.context.ApplicationContext;

/** Once the application has started, warns of settings that were meant for a cache and do not apply to it. */
public final class StartupWarnings implements SmartInitializingSingleton {
    private static final Log LOG = LogFactory.getLog(KeyspaceCacheManager.class);

    private final KeyspaceProperties properties;
    private final ManagerFactory factory;
    private final ApplicationContext context;
    private final Set<String> said = ConcurrentHashMap.newKeySet();

    public StartupWarnings(KeyspaceProperties properties, ManagerFactory factory, ApplicationContext context) {
        this.properties = properties;
        this.factory = factory;
        this.context = context;
    }

    @Override
    public void afterSingletonsInstantiated() {
        ConfigurableListableBeanFactory beans =
                (ConfigurableListableBeanFactory) context.getAutowireCapableBeanFactory();
        // Beside another manager, the other provider's settings are that one's.
        if (beans.getBeanNamesForType(CacheManager.class, true, false).length < 2) {
            // An application that keeps JCache for Hibernate needs its settings, and has dealt with its other caches.
            boolean keepsJCache = !OtherProvidersBeans.namesOf(beans, "javax.cache.CacheManager")
                            .isEmpty()
                    && (properties.namesAnyCache()
                            || !properties.defaults().ttl().isZero());
            new OtherProviders(context.getEnvironment()).warnings(keepsJCache).forEach(this::warn);
            OtherProvidersBeans.warnings(beans, keepsJCache).forEach(this::warn);
        }
        if (properties.namesAnyCache()) {
            factory.keyspace().ifPresent(keyspace -> checkNames(keyspace, annotatedNames(beans)));
        }
    }

    private void checkNames(Keyspace keyspace, Set<String> annotated) {
        Predicate<Predicate<String>> anyUsed = test -> annotated.stream().anyMatch(test)
                || keyspace.caches().stream()
                        .anyMatch(cache -> test.test(cache.name())
                                && cache.stats().misses() + cache.stats().puts() > 0);
        PropertyWarnings.aboutPatterns(properties, annotated).forEach(this::warn);
        annotated.forEach(
                name -> PropertyWarnings.aboutCache(properties, name, anyUsed).forEach(this::warn));
        // Code and resolvers name caches too. One that is configured itself is no sign of a slip.
        Set<String> configured = Set.copyOf(properties.cacheNames());
        keyspace.observeCaches(cache -> {
            if (!configured.contains(cache.name())) {
                PropertyWarnings.aboutCache(properties, cache.name(), anyUsed).forEach(this::warn);
            }
        });
    }

    private static Set<String> annotatedNames(ConfigurableListableBeanFactory beans) {
        Set<String> names = new TreeSet<>();
        CachedMethodScan.of(beans, new AnnotationCacheOperationSource(false))
                .values()
                .forEach(operations -> operations.forEach(operation -> names.addAll(operation.getCacheNames())));
        beans.getBeanProvider(AnnotatedMethods.class).forEach(methods -> names.addAll(methods.bulkCaches()));
        return names;
    }

    private void warn(String warning) {
        if (said.add(warning)) {
            LOG.warn(warning);
        }
    }
}
