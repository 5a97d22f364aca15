package dev.keyspace.spring.internal.wiring;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.annotation.AnnotatedMethods;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.PropertyWarnings;
import dev.keyspace.spring.internal.intercept.CachedMethodScan;
import dev.keyspace.spring.internal.swap.LostExpiry;
import dev.keyspace.spring.internal.swap.TakenOverExpiry;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheOperation;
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
        factory.keyspace().ifPresent(keyspace -> {
            Map<String, Boolean> timed = timedByCache(beans);
            Set<String> annotated = annotatedNames(scan(beans), timed.keySet());
            if (properties.namesAnyCache()) {
                checkNames(keyspace, annotated);
            }
            TakenOverExpiry takenOver = factory.takenOver().orElseThrow();
            takenOver.warnings().forEach(this::warn);
            new LostExpiry(takenOver, properties, factory.regions(), this::warn)
                    .watch(keyspace, annotated, cache -> timed.getOrDefault(cache, false));
        });
    }

    private void checkNames(Keyspace keyspace, Set<String> annotated) {
        Predicate<Predicate<String>> anyUsed = test -> annotated.stream().anyMatch(test)
                || factory.regions().stream().anyMatch(test)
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

    /** A bean whose signatures name a missing library cannot be scanned, and a warning is not worth a failed start. */
    private static Map<Method, Collection<CacheOperation>> scan(ConfigurableListableBeanFactory beans) {
        try {
            return CachedMethodScan.of(beans, new AnnotationCacheOperationSource(false));
        } catch (IllegalStateException | LinkageError e) {
            LOG.debug("The caches that annotations name are checked at their first use.", e);
            return Map.of();
        }
    }

    private static Set<String> annotatedNames(Map<Method, Collection<CacheOperation>> methods, Set<String> storing) {
        Set<String> names = new TreeSet<>(storing);
        methods.values()
                .forEach(operations -> operations.forEach(operation -> names.addAll(operation.getCacheNames())));
        return names;
    }

    /** Unlike the scan of the singletons, this sees a factory's product, such as a repository. */
    private static Map<String, Boolean> timedByCache(ConfigurableListableBeanFactory beans) {
        Map<String, Boolean> timed = new HashMap<>();
        try {
            beans.getBeanProvider(AnnotatedMethods.class).forEach(methods -> timed.putAll(methods.timedByCache()));
        } catch (IllegalStateException | LinkageError e) {
            LOG.debug("The caches that annotations name are checked at their first use.", e);
        }
        return timed;
    }

    private void warn(String warning) {
        if (said.add(warning)) {
            LOG.warn(warning);
        }
    }
}
