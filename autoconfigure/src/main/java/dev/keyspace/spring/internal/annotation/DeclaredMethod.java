package dev.keyspace.spring.internal.annotation;

import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.CacheEvictKeys;
import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.internal.intercept.BulkItem;
import dev.keyspace.spring.internal.intercept.EntryOptionsSource;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.core.annotation.AnnotatedElementUtils;

/** Which of Keyspace's own annotations one method has, checked. */
record DeclaredMethod(
        Method method,
        @Nullable TagExpressions tags,
        @Nullable MethodTtl ttl,
        @Nullable TagExpressions evictedTags,
        @Nullable KeyEviction evictedKeys,
        @Nullable BulkMethod bulk)
        implements EntryOptionsSource.ForMethod {

    /**
     * Returns null for a method that has none, and throws {@link InvalidSettingException} for one that cannot work.
     *
     * @param classTtl that of the method's class, if the method stores anything
     */
    static @Nullable DeclaredMethod of(
            Method method, Supplier<@Nullable CacheTtl> classTtl, ConfigurableBeanFactory beans) {
        CacheableAll all = AnnotatedElementUtils.findMergedAnnotation(method, CacheableAll.class);
        Set<String> ofCall = method.getReturnType() == void.class ? Set.of() : Set.of(MethodExpression.RESULT);
        Set<String> ofEntry = all == null ? ofCall : Set.of(MethodExpression.RESULT, MethodExpression.ID);
        CacheTtl ttl = AnnotatedElementUtils.findMergedAnnotation(method, CacheTtl.class);
        DeclaredMethod declared = new DeclaredMethod(
                method,
                read(method, CacheTags.class, tags -> TagExpressions.of(tags.value(), method, ofEntry, beans)),
                check(
                        method,
                        ttl != null ? ttl : classTtl.get(),
                        found -> new MethodTtl(method, found, ofEntry, beans)),
                read(method, CacheEvictTags.class, tags -> TagExpressions.of(tags.value(), method, ofCall, beans)),
                read(method, CacheEvictKeys.class, keys -> new KeyEviction(method, keys, ofCall, beans)),
                check(method, all, found -> new BulkMethod(method, found, beans)));
        return declared.needsAdvice() || declared.setsOptions() ? declared : null;
    }

    private static <A extends Annotation, T> @Nullable T read(Method method, Class<A> type, Function<A, T> parse) {
        return check(method, AnnotatedElementUtils.findMergedAnnotation(method, type), parse);
    }

    private static <A extends Annotation, T> @Nullable T check(
            Method method, @Nullable A annotation, Function<A, T> parse) {
        if (annotation == null) {
            return null;
        }
        try {
            int modifiers = method.getModifiers();
            BulkMethod.require(
                    !Modifier.isPrivate(modifiers) && !Modifier.isStatic(modifiers),
                    "a proxy cannot reach a private or static method");
            return parse.apply(annotation);
        } catch (IllegalArgumentException e) {
            throw AnnotatedMethods.refusal(
                    method, "@" + annotation.annotationType().getSimpleName(), String.valueOf(e.getMessage()));
        }
    }

    boolean needsAdvice() {
        return evictedTags != null || evictedKeys != null || bulk != null;
    }

    boolean setsOptions() {
        return tags != null || ttl != null;
    }

    /** The annotation to name in a message about the advice. */
    String adviceName() {
        return bulk != null ? "@CacheableAll" : evictedKeys != null ? "@CacheEvictKeys" : "@CacheEvictTags";
    }

    @Override
    public EntryOptions optionsOf(CacheOperationInvocationContext<?> call, @Nullable Object value, long since) {
        Map<String, @Nullable Object> values = new HashMap<>();
        values.put(MethodExpression.RESULT, value);
        if (call instanceof BulkItem item) {
            values.put(MethodExpression.ID, item.id());
        }
        return new EntryOptions(
                tags == null ? WriteTags.NONE : tags.tagsOf(call, values, since),
                ttl == null ? EntryOptions.CONFIGURED_LIFE : ttl.lifeOf(call.getTarget(), call.getArgs(), values));
    }
}
