package dev.keyspace.spring.internal.intercept;

import static java.util.Objects.requireNonNull;

import java.lang.annotation.Annotation;
import java.util.List;
import javax.cache.annotation.CacheResult;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.jcache.interceptor.DefaultJCacheOperationSource;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.cache.jcache.interceptor.JCacheOperationSource;

/**
 * Wires the interceptor with which Spring runs JSR-107's annotations. Each of its operations keeps the resolver that it
 * was made with, so the interceptor gets a source of its own that makes them anew. Loaded only if that API is present.
 */
public final class JCacheWiring {

    private JCacheWiring() {}

    private static final class WiredSource extends DefaultJCacheOperationSource {

        private final CallAdvice advice;

        WiredSource(DefaultJCacheOperationSource own, CallAdvice advice) {
            // The pointcut has made an operation before any call, and that has given the source its resolver.
            super(
                    own::getCacheManager,
                    () -> new CallResolver(requireNonNull(own.getCacheResolver()), advice),
                    own::getExceptionCacheResolver,
                    own::getKeyGenerator);
            this.advice = advice;
        }
    }

    /** Returns the advice for such an interceptor, or null for any other object. Wiring one twice changes nothing. */
    public static @Nullable CallAdvice wire(Object bean, BeanFactory beans) {
        if (!(bean instanceof JCacheInterceptor interceptor)) {
            return null;
        }
        synchronized (interceptor) {
            JCacheOperationSource source = interceptor.getCacheOperationSource();
            if (source.getClass() == DefaultJCacheOperationSource.class) {
                CacheOperationSource equivalents =
                        (method, type) -> equivalentOf(source.getCacheOperation(method, type));
                WiredSource wired = new WiredSource(
                        (DefaultJCacheOperationSource) source,
                        new CallAdvice(new CachedMethods(equivalents, beans, false), interceptor));
                wired.setBeanFactory(beans);
                interceptor.setCacheOperationSource(wired);
            }
            return interceptor.getCacheOperationSource() instanceof WiredSource wired ? wired.advice : null;
        }
    }

    private static List<CacheOperation> equivalentOf(@Nullable JCacheOperation<?> operation) {
        if (operation == null) {
            return List.of();
        }
        Annotation annotation = operation.getCacheAnnotation();
        CacheOperation.Builder builder;
        if (annotation instanceof CacheResult result && !result.skipGet()) {
            builder = new CacheableOperation.Builder();
        } else if (annotation instanceof CacheResult || annotation instanceof javax.cache.annotation.CachePut) {
            builder = new CachePutOperation.Builder();
        } else {
            builder = new CacheEvictOperation.Builder();
        }
        builder.setCacheName(operation.getCacheName());
        return List.of(builder.build());
    }
}
