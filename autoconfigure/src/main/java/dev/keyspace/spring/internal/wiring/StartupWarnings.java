package dev.keyspace.spring.internal.wiring;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.annotation.AnnotatedMethods;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.config.PropertyWarnings;
import dev.keyspace.spring.internal.intercept.CachedMethodScan;
import dev.keyspace.spring.internal.swap.LostExpiry;
import dev.keyspace.spring.internal.swap.TakenOverExpiry;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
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
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.context.ApplicationContext;
import org.springframework.core.annotation.AnnotatedElementUtils;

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
            Map<Method, Collection<CacheOperation>> methods = scan(beans);
            List<String> bulk = beans.getBeanProvider(AnnotatedMethods.class).stream()
                    .flatMap(each -> each.bulkCaches().stream())
                    .toList();
            Set<String> annotated = annotatedNames(methods, bulk);
            if (properties.namesAnyCache()) {
                checkNames(keyspace, annotated);
            }
            TakenOverExpiry takenOver = factory.takenOver().orElseThrow();
            takenOver.warnings().forEach(this::warn);
            new LostExpiry(takenOver, properties, this::warn).watch(keyspace, annotated, timedNames(methods, bulk));
        });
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

    /** A bean whose signatures name a missing library cannot be scanned, and a warning is not worth a failed start. */
    private static Map<Method, Collection<CacheOperation>> scan(ConfigurableListableBeanFactory beans) {
        try {
            return CachedMethodScan.of(beans, new AnnotationCacheOperationSource(false));
        } catch (IllegalStateException | LinkageError e) {
            LOG.debug("The caches that annotations name are checked at their first use.", e);
            return Map.of();
        }
    }

    private static Set<String> annotatedNames(Map<Method, Collection<CacheOperation>> methods, List<String> bulk) {
        Set<String> names = new TreeSet<>(bulk);
        methods.values()
                .forEach(operations -> operations.forEach(operation -> names.addAll(operation.getCacheNames())));
        return names;
    }

    /** The caches in which only methods with {@code @CacheTtl} store. */
    private static Set<String> timedNames(Map<Method, Collection<CacheOperation>> methods, List<String> bulk) {
        Set<String> timed = new TreeSet<>();
        Set<String> untimed = new TreeSet<>(bulk);
        methods.forEach((method, operations) -> {
            boolean hasTtl = AnnotatedElementUtils.hasAnnotation(method, CacheTtl.class)
                    || AnnotatedElementUtils.hasAnnotation(method.getDeclaringClass(), CacheTtl.class);
            operations.stream()
                    .filter(operation -> !(operation instanceof CacheEvictOperation))
                    .forEach(operation -> (hasTtl ? timed : untimed).addAll(operation.getCacheNames()));
        });
        timed.removeAll(untimed);
        return timed;
    }

    private void warn(String warning) {
        if (said.add(warning)) {
            LOG.warn(warning);
        }
    }
}
