package dev.keyspace.spring.internal.call;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.Internals;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/**
 * Gives each call of an annotated method its own view of our caches. Spring resolves the caches once for each call and
 * uses those objects for both the get and the put, so a view can tie the two together.
 */
final class CallResolver implements CacheResolver {
    private final CacheResolver delegate;
    private final Sites sites;

    /** Set if the delegate does nothing but ask this manager. Asking it directly spares each hit a list. */
    private final @Nullable CacheManager manager;

    CallResolver(CacheResolver delegate, Sites sites) {
        this.delegate = delegate;
        this.sites = sites;
        this.manager = delegate.getClass() == SimpleCacheResolver.class
                ? ((SimpleCacheResolver) delegate).getCacheManager()
                : null;
    }

    @Nullable
    CacheManager manager() {
        return manager;
    }

    @Override
    public Collection<? extends Cache> resolveCaches(CacheOperationInvocationContext<?> context) {
        if (!(context.getOperation() instanceof CacheableOperation)) {
            sites.of(context.getMethod()).note(context.getOperation());
        }
        Set<String> names = context.getOperation().getCacheNames();
        Cache only = manager == null || names.size() != 1
                ? null
                : manager.getCache(names.iterator().next());
        if (only != null) {
            return Collections.singletonList(view(only, context));
        }
        Collection<? extends Cache> resolved = delegate.resolveCaches(context);
        if (resolved.size() == 1) {
            return Collections.singletonList(view(resolved.iterator().next(), context));
        }
        List<Cache> views = new ArrayList<>(resolved.size());
        resolved.forEach(cache -> views.add(view(cache, context)));
        return Collections.unmodifiableList(views);
    }

    private Cache view(Cache cache, CacheOperationInvocationContext<?> context) {
        Call.Target target = cache instanceof Call.Target ours ? ours : null;
        if (target == null) {
            if (cache instanceof TransactionAwareCache aware) {
                return view(aware.cache(), context);
            }
            if (cache.getClass() == TransactionAwareCacheDecorator.class) {
                // It makes its puts after the call has ended, so the view must be inside it, or take over its job.
                Cache inner = ((TransactionAwareCacheDecorator) cache).getTargetCache();
                Call.Target ours = behind(inner);
                if (ours == null) {
                    return cache;
                }
                Cache view = view(inner, context);
                return ours.transactions().isEnabled() ? view : new TransactionAwareCacheDecorator(view);
            }
            target = behind(cache);
        }
        if (target != null && target.watchesCalls()) {
            sites.watchAllCalls();
        }
        return target == null ? cache : target.forCall(cache, Call.of(context, sites, target));
    }

    /** The cache of ours that this one is or wraps, if any. */
    static Call.@Nullable Target behind(Cache cache) {
        try {
            return cache.getNativeCache() instanceof KeyspaceCache<?, ?> local
                            && Internals.access(local).adapter().get() instanceof Call.Target ours
                    ? ours
                    : null;
        } catch (RuntimeException hasNoNativeCache) {
            return null;
        }
    }
}
