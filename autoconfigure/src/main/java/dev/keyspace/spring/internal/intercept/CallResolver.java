package dev.keyspace.spring.internal.intercept;

import dev.keyspace.spring.internal.cache.CacheCall;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.cache.TransactionAwareCache;
import java.util.Collection;
import java.util.Collections;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.support.NoOpCache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/**
 * Gives each call of an annotated method its own view of our caches. Spring resolves the caches once for each call and
 * uses those objects for both the get and the put, so a view can tie the two together.
 */
public final class CallResolver implements CacheResolver {

    private final CacheResolver delegate;
    private final CallAdvice advice;
    private final @Nullable CacheManager manager;

    CallResolver(CacheResolver delegate, CallAdvice advice) {
        this.delegate = delegate;
        this.advice = advice;
        this.manager = delegate.getClass() == SimpleCacheResolver.class
                ? ((SimpleCacheResolver) delegate).getCacheManager()
                : null;
    }

    /** Returns the manager if the application's resolver does nothing but ask that; or else null. */
    public @Nullable CacheManager manager() {
        return manager;
    }

    @Override
    public Collection<? extends Cache> resolveCaches(CacheOperationInvocationContext<?> context) {
        // Asking the manager directly spares the usual call two lists.
        Set<String> names = context.getOperation().getCacheNames();
        Cache only = manager == null || names.size() != 1
                ? null
                : manager.getCache(names.iterator().next());
        return only != null
                ? Collections.singletonList(view(only, context))
                : delegate.resolveCaches(context).stream()
                        .map(cache -> view(cache, context))
                        .toList();
    }

    /** Returns the caches as the application's resolver gives them. */
    Collection<? extends Cache> resolveWithoutViews(CacheOperationInvocationContext<?> context) {
        return delegate.resolveCaches(context);
    }

    Cache view(Cache cache, CacheOperationInvocationContext<?> context) {
        if (cache instanceof TransactionAwareCache aware) {
            return view(aware.cache(), context);
        }
        if (cache.getClass() == TransactionAwareCacheDecorator.class) {
            // It makes its puts after the call has ended, so the view must be inside it, or take over its job.
            Cache inner = ((TransactionAwareCacheDecorator) cache).getTargetCache();
            SpringCache ours = SpringCache.behind(inner);
            if (ours == null) {
                return cache;
            }
            Cache view = view(inner, context);
            return ours.transactions().isEnabled() ? view : new TransactionAwareCacheDecorator(view);
        }
        SpringCache ours = SpringCache.behind(cache);
        if (ours == null) {
            return cache;
        }
        InterceptedCall current = context instanceof OperationContext ? null : advice.current();
        if (current != null && current.isRepeatedBy(context)) {
            return new NoOpCache(cache.getName());
        }
        // A call that has not passed the advice must not be taken for the one in which it is nested.
        return ours.forCall(
                cache,
                newCall(context, current != null && current.isFor(context) ? current : null, ours, cache != ours));
    }

    private CacheCall newCall(
            CacheOperationInvocationContext<?> context,
            @Nullable InterceptedCall intercepted,
            SpringCache cache,
            boolean wrapped) {
        CachedMethod method = intercepted != null
                ? intercepted.method()
                : advice.methods().of(context.getMethod(), context.getTarget());
        CacheCall call = new AnnotatedCall(context, method, intercepted, cache.transactions(), wrapped);
        if (context instanceof BulkItem item) {
            item.resolved(cache, call);
        } else if (intercepted == null && advice.isExpected() && !(context instanceof OperationContext)) {
            method.warnNotAdvised();
        }
        return call;
    }
}
