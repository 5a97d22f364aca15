package dev.keyspace.spring.internal.annotation;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.intercept.CachedMethodScan;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.ClassUtils;

/** The checks on annotated methods that need the finished application: its proxies, its caches and their settings. */
record MethodChecks(ConfigurableListableBeanFactory beans, AnnotatedMethods methods, WiredInterceptor wired) {
    private static final int SAMPLED_ENTRIES = 64;

    void run(Collection<KeyspaceCacheManager> managers) {
        methods.annotatedBeans()
                .forEach((name, type) -> methods.in(type).values().forEach(declared -> check(name, type, declared)));
        // A cache that is made later has the defaults, so the names alone do not tell.
        if (beans.getBeanProvider(KeyspaceProperties.class).stream().anyMatch(KeyspaceProperties::servesStale)
                || managers.stream()
                        .flatMap(manager -> manager.keyspace().caches().stream())
                        .anyMatch(cache -> !cache.settings().staleIfError().isZero())) {
            CachedMethodScan.of(beans, wired.source()).forEach(this::checkStale);
        }
    }

    private void check(String name, Class<?> type, DeclaredMethod declared) {
        Method method = declared.method();
        Collection<CacheOperation> operations =
                Objects.requireNonNullElse(wired.source().getCacheOperations(method, type), List.of());
        BulkMethod bulk = declared.bulk();
        Object bean = beans.isFactoryBean(name) || !beans.containsSingleton(name) ? null : beans.getSingleton(name);
        if (declared.needsAdvice() && bean != null && !isAdvised(bean, method)) {
            throw AnnotatedMethods.refusal(
                    method,
                    declared.adviceName(),
                    "no proxy stands before it. It must not be final, and its bean must not be made while post-processors are");
        }
        if (bulk != null) {
            checkBulk(method, bulk, operations);
        } else if (declared.setsOptions()) {
            String annotation = declared.tags() != null ? "@CacheTags" : "@CacheTtl";
            List<CacheOperation> storing = operations.stream()
                    .filter(each -> !(each instanceof CacheEvictOperation))
                    .toList();
            if (storing.isEmpty() && !methods.stores(method, type)) {
                throw AnnotatedMethods.refusal(
                        method,
                        annotation,
                        "it has no @Cacheable, @CachePut or @CacheableAll whose entries it could apply to");
            }
            storing.forEach(operation ->
                    operation.getCacheNames().forEach(cache -> requireOurs(method, annotation, operation, cache)));
        }
        KeyEviction evicted = declared.evictedKeys();
        if (evicted != null
                && (!evicted.operation().getKeyGenerator().isEmpty()
                        || wired.interceptor().getKeyGenerator().getClass() != SimpleKeyGenerator.class)) {
            LogFactory.getLog(KeyspaceCacheManager.class)
                    .warn(
                            "@CacheEvictKeys on " + ClassUtils.getQualifiedMethodName(method)
                                    + " does not apply the application's KeyGenerator. Its expression must give the keys as they are stored.");
        }
    }

    /** Whether a method gives its entries tags, and a sample of its caches shows an entry without any. */
    boolean lacksTags(Class<?> type, DeclaredMethod declared) {
        Collection<CacheOperation> operations = wired.source().getCacheOperations(declared.method(), type);
        return declared.tags() != null
                && operations != null
                && operations.stream()
                        .anyMatch(operation -> operation.getCacheNames().stream()
                                .flatMap(name -> managerOf(operation).map(manager -> nativeOf(manager, name)).stream())
                                .anyMatch(cache -> cache.sample(SAMPLED_ENTRIES).stream()
                                        .anyMatch(entry -> Internals.access(cache)
                                                .tagsOf(entry.key())
                                                .isEmpty())));
    }

    private static boolean isAdvised(Object bean, Method method) {
        return AopUtils.isJdkDynamicProxy(bean)
                || (AopUtils.isCglibProxy(bean) && !Modifier.isFinal(method.getModifiers()));
    }

    private void checkBulk(Method method, BulkMethod bulk, Collection<CacheOperation> operations) {
        if (!operations.isEmpty()) {
            throw AnnotatedMethods.refusal(method, "@CacheableAll", "it also has one of Spring's cache annotations");
        }

        requireOurs(method, "@CacheableAll", bulk.operation(), bulk.cache());
    }

    private void requireOurs(Method method, String annotation, CacheOperation operation, String name) {
        Optional<CacheManager> manager = managerOf(operation);
        if (manager.isPresent() && nativeOf(manager.get(), name) == null) {
            throw AnnotatedMethods.refusal(
                    method, annotation, "the cache " + Text.quote(name) + " is not one of Keyspace's");
        }
    }

    /** Empty if a resolver of the application's chooses the caches. */
    private Optional<CacheManager> managerOf(CacheOperation operation) {
        return Optional.ofNullable(wired.resolverOf(operation).manager());
    }

    private static @Nullable KeyspaceCache<?, ?> nativeOf(CacheManager manager, String name) {
        Cache cache = manager.getCache(name);
        return cache != null && cache.getNativeCache() instanceof KeyspaceCache<?, ?> ours ? ours : null;
    }

    private void checkStale(Method method, Collection<CacheOperation> operations) {
        for (CacheOperation operation : operations) {
            if (operation instanceof CacheableOperation cacheable) {
                boolean proxied = beans.containsBean(CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME);
                String why = operations.stream().anyMatch(CachePutOperation.class::isInstance)
                        ? "it also has @CachePut, so its caller must learn of a failure"
                        : proxied || cacheable.isSync()
                                ? null
                                : "in AspectJ mode only a method with sync = true shows its failure to the cache";
                for (String name : why == null ? Set.<String>of() : cacheable.getCacheNames()) {
                    KeyspaceCache<?, ?> cache = managerOf(cacheable)
                            .map(manager -> nativeOf(manager, name))
                            .orElse(null);
                    if (why != null
                            && cache != null
                            && !cache.settings().staleIfError().isZero()) {
                        throw AnnotatedMethods.refusal(method, "stale-if-error of cache " + Text.quote(name), why);
                    }
                }
            }
        }
    }
}
