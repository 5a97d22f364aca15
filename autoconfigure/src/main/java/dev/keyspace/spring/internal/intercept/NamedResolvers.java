package dev.keyspace.spring.internal.intercept;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.core.MethodClassKey;
import org.springframework.util.ObjectUtils;

/**
 * Brings a {@link CallResolver} to the annotations that name their own {@code cacheManager} or {@code cacheResolver},
 * for which Spring does not use the interceptor's. Such an operation is copied with the name of a wrapping resolver.
 *
 * <p>Spring keeps the resolver that an operation had at its first call. So an interceptor that is wired late has all its
 * operations copied, which makes them new to Spring.
 */
final class NamedResolvers {
    private final boolean copiesAll;
    private final Map<String, CallResolver> resolvers = new ConcurrentHashMap<>();
    private final ConfigurableListableBeanFactory beans;
    private final WiredInterceptor wired;
    private final Map<MethodClassKey, Collection<CacheOperation>> copies = new ConcurrentHashMap<>();

    NamedResolvers(WiredInterceptor wired, ConfigurableListableBeanFactory beans, boolean copiesAll) {
        this.wired = wired;
        this.beans = beans;
        this.copiesAll = copiesAll;
    }

    @Nullable
    Collection<CacheOperation> operationsOf(Method method, @Nullable Class<?> targetClass) {
        Collection<CacheOperation> operations = wired.source().getCacheOperations(method, targetClass);
        if (operations != null) {
            for (CacheOperation operation : operations) {
                if (copiesAll || namesItsOwn(operation)) {
                    MethodClassKey key = new MethodClassKey(method, targetClass);
                    Collection<CacheOperation> copied = copies.get(key);
                    if (copied == null) {
                        copied = operations.stream()
                                .map(each -> copiesAll || namesItsOwn(each) ? copyOf(each) : each)
                                .toList();
                        copies.put(key, copied);
                    }
                    return copied;
                }
            }
        }
        return operations;
    }

    private static boolean namesItsOwn(CacheOperation operation) {
        return !operation.getCacheManager().isEmpty()
                || !operation.getCacheResolver().isEmpty();
    }

    private CacheOperation copyOf(CacheOperation operation) {
        CacheOperation.Builder builder = builderLike(operation);
        builder.setName(operation.getName());
        builder.setCacheNames(operation.getCacheNames().toArray(String[]::new));
        builder.setKey(operation.getKey());
        builder.setKeyGenerator(operation.getKeyGenerator());
        builder.setCondition(operation.getCondition());
        builder.setCacheResolver(register(operation));
        return builder.build();
    }

    private static CacheOperation.Builder builderLike(CacheOperation operation) {
        if (operation instanceof CacheableOperation cacheable) {
            CacheableOperation.Builder builder = new CacheableOperation.Builder();
            builder.setUnless(Objects.toString(cacheable.getUnless(), ""));
            builder.setSync(cacheable.isSync());
            return builder;
        }
        if (operation instanceof CachePutOperation put) {
            CachePutOperation.Builder builder = new CachePutOperation.Builder();
            builder.setUnless(Objects.toString(put.getUnless(), ""));
            return builder;
        }
        CacheEvictOperation.Builder builder = new CacheEvictOperation.Builder();
        builder.setCacheWide(((CacheEvictOperation) operation).isCacheWide());
        builder.setBeforeInvocation(((CacheEvictOperation) operation).isBeforeInvocation());
        return builder;
    }

    CallResolver resolverOf(CacheOperation operation) {
        CallResolver known = namesItsOwn(operation) ? resolvers.get(nameOf(operation)) : wired.resolver();
        if (known == null) {
            CacheResolver own = operation.getCacheResolver().isEmpty()
                    ? new SimpleCacheResolver(qualified(CacheManager.class, operation.getCacheManager()))
                    : qualified(CacheResolver.class, operation.getCacheResolver());
            known = new CallResolver(own, wired.advice());
            resolvers.put(nameOf(operation), known);
        }
        return known;
    }

    /** A context may have several interceptors, each with its own resolvers. */
    private String nameOf(CacheOperation operation) {
        return "keyspaceCallResolver:" + operation.getCacheManager() + ":" + operation.getCacheResolver() + ":"
                + ObjectUtils.getIdentityHexString(this);
    }

    private String register(CacheOperation operation) {
        String name = nameOf(operation);
        CallResolver resolver = resolverOf(operation);
        synchronized (this) {
            if (!beans.containsLocalBean(name)) {
                RootBeanDefinition definition = new RootBeanDefinition(CallResolver.class, () -> resolver);
                // The application may inject its own resolver by type.
                definition.setAutowireCandidate(false);
                ((BeanDefinitionRegistry) beans).registerBeanDefinition(name, definition);
            }
        }
        return name;
    }

    private <T> T qualified(Class<T> type, String name) {
        return BeanFactoryAnnotationUtils.qualifiedBeanOfType(beans, type, name);
    }
}
