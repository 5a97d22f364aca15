package dev.keyspace.spring.internal.annotation;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.intercept.BulkItem;
import dev.keyspace.spring.internal.intercept.TagSource;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** The expressions of one {@code @CacheTags} or {@code @CacheEvictTags}. */
record TagExpressions(Method method, List<MethodExpression> expressions) implements TagSource.Tagger {
    boolean usesResult() {
        return expressions.stream().anyMatch(each -> each.uses(MethodExpression.RESULT));
    }

    /** An expression that cannot reach into a null result gives no tag. Any other failure goes to {@code onFailure}. */
    List<String> evaluate(
            Object target,
            @Nullable Object[] arguments,
            Map<String, @Nullable Object> values,
            Consumer<String> onFailure) {
        List<String> tags = new ArrayList<>();
        for (MethodExpression expression : expressions) {
            try {
                add(expression.evaluate(target, arguments, values), tags);
            } catch (RuntimeException e) {
                if (!expression.uses(MethodExpression.RESULT) || values.get(MethodExpression.RESULT) != null) {
                    onFailure.accept("the tag expression " + expression + " of "
                            + ClassUtils.getQualifiedMethodName(method) + " failed: " + Text.line(e.toString()));
                }
            }
        }
        return tags;
    }

    private static void add(@Nullable Object value, List<String> tags) {
        if (value instanceof Collection<?> many) {
            many.forEach(each -> add(each, tags));
        } else if (value instanceof Optional<?> maybe) {
            add(maybe.orElse(null), tags);
        } else if (ObjectUtils.isArray(value)) {
            add(Arrays.asList(ObjectUtils.toObjectArray(value)), tags);
        } else if (value != null) {
            tags.add(value.toString());
        }
    }

    @Override
    public WriteTags tagsOf(CacheOperationInvocationContext<?> call, @Nullable Object value, long since) {
        Map<String, @Nullable Object> values = new HashMap<>();
        values.put(MethodExpression.RESULT, value);
        if (call instanceof BulkItem item) {
            values.put(MethodExpression.ID, item.id());
        }
        List<String> faults = new ArrayList<>(0);
        List<String> tags = evaluate(call.getTarget(), call.getArgs(), values, faults::add);
        return faults.isEmpty() ? WriteTags.of(tags, since) : WriteTags.failed(faults.get(0));
    }
}
