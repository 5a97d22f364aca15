package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;

/**
 * Gives each call of an annotated method its own view of our caches. Spring resolves the caches once for each call and
 * uses those objects for both the get and the put, so a view can tie the two together.
 */
public final class CallResolver implements CacheResolver {
    private final CacheResolver delegate;
    private final Map<Method, Boolean> reactive = new ConcurrentHashMap<>();

    CallResolver(CacheResolver delegate) {
        this.delegate = delegate;
    }

    @Override
    public Collection<? extends Cache> resolveCaches(CacheOperationInvocationContext<?> context) {
        Collection<? extends Cache> resolved = delegate.resolveCaches(context);
        List<Cache> caches = new ArrayList<>(resolved.size());
        for (Cache cache : resolved) {
            Cache target = Transactions.undecorate(cache);
            if (target instanceof Call.Target ours) {
                Cache call = ours.forCall(new Call(
                        context.getOperation() instanceof CacheableOperation,
                        reactive.computeIfAbsent(context.getMethod(), CallResolver::isReactive)));
                caches.add(call == target ? cache : target == cache ? call : Transactions.decorate(call));
            } else {
                caches.add(cache);
            }
        }
        return caches;
    }

    private static boolean isReactive(Method method) {
        return ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType()) != null
                || KotlinDetector.isSuspendingFunction(method);
    }

    /** Wraps the resolver that the interceptor has, or would make for itself. */
    public static final class Installer implements SmartInitializingSingleton {
        private final ConfigurableListableBeanFactory beans;

        public Installer(ConfigurableListableBeanFactory beans) {
            this.beans = beans;
        }

        @Override
        public void afterSingletonsInstantiated() {
            for (CacheAspectSupport interceptor :
                    beans.getBeansOfType(CacheAspectSupport.class).values()) {
                interceptor.setCacheOperationSource(
                        new NamedResolvers(requireNonNull(interceptor.getCacheOperationSource()), beans));
                CacheResolver own = interceptor.getCacheResolver();
                interceptor.setCacheResolver(new CallResolver(
                        own != null ? own : new SimpleCacheResolver(beans.getBean(CacheManager.class))));
            }
        }
    }
}
