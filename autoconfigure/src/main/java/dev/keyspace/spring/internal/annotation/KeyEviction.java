package dev.keyspace.spring.internal.annotation;

import dev.keyspace.spring.CacheEvictKeys;
import dev.keyspace.spring.internal.cache.SpringCache;
import dev.keyspace.spring.internal.intercept.OperationContext;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.core.KotlinDetector;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/** One method's {@code @CacheEvictKeys}, checked. */
final class KeyEviction {

    private final CacheOperation operation;
    private final MethodExpression keys;

    /** Throws {@link IllegalArgumentException} with what is wrong. */
    KeyEviction(Method method, CacheEvictKeys annotation, Set<String> variables, BeanFactory beans) {
        this.operation = BulkMethod.withDefaults(new CacheEvictOperation.Builder(), method, annotation.value());
        this.keys = new MethodExpression(annotation.keys(), method, variables, beans);
    }

    CacheOperation operation() {
        return operation;
    }

    boolean usesResult() {
        return keys.uses(MethodExpression.RESULT);
    }

    /** Resolves the caches in the caller's thread and transaction, and returns the step for the method's result. */
    Consumer<Map<String, @Nullable Object>> begin(MethodInvocation invocation, WiredInterceptor wired) {
        OperationContext context = new OperationContext(operation, invocation);
        Collection<? extends Cache> caches = wired.resolverOf(operation).resolveCaches(context);
        return values -> {
            List<Object> evicted = keysOf(context, values);
            for (Cache cache : caches) {
                if (cache instanceof SpringCache ours) {
                    evict(() -> ours.evictAll(evicted), cache, evicted, wired);
                } else {
                    evicted.forEach(key -> evict(() -> cache.evict(key), cache, key, wired));
                }
            }
        };
    }

    private static void evict(Runnable eviction, Cache cache, Object key, WiredInterceptor wired) {
        try {
            eviction.run();
        } catch (RuntimeException failure) {
            wired.interceptor().getErrorHandler().handleCacheEvictError(failure, cache, key);
        }
    }

    private List<Object> keysOf(OperationContext call, Map<String, @Nullable Object> values) {
        Object given;
        try {
            given = keys.evaluate(call.getTarget(), call.getArgs(), values);
        } catch (RuntimeException e) {
            if (keys.lacksResultIn(values)) {
                return List.of();
            }
            throw e;
        }
        Object many = given == null
                ? List.of()
                : ObjectUtils.isArray(given) ? Arrays.asList(ObjectUtils.toObjectArray(given)) : given;
        if (!(many instanceof Iterable<?> each)) {
            throw new IllegalStateException("Keys were not evicted, because the expression " + keys + " of "
                    + operation.getName() + " gave a " + many.getClass().getName() + ", not a collection or an array");
        }
        return StreamSupport.stream(each.spliterator(), false)
                .filter(Objects::nonNull)
                .flatMap(KeyEviction::formsOf)
                .distinct()
                .toList();
    }

    /** Kotlin hands a method the content of a value class, so that is the key of most of its entries. */
    private static Stream<Object> formsOf(Object key) {
        Method unbox = KotlinDetector.isInlineClass(key.getClass())
                ? ReflectionUtils.findMethod(key.getClass(), "unbox-impl")
                : null;
        if (unbox == null) {
            return Stream.of(key);
        }
        ReflectionUtils.makeAccessible(unbox);
        return Stream.concat(Stream.of(key), Stream.ofNullable(ReflectionUtils.invokeMethod(unbox, key)));
    }
}
