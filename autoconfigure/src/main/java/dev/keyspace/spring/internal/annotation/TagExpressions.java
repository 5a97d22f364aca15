package dev.keyspace.spring.internal.annotation;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.WriteTags;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** The expressions of one {@code @CacheTags} or {@code @CacheEvictTags}. */
record TagExpressions(Method method, List<MethodExpression> expressions) {

    /** Throws {@link IllegalArgumentException} with what is wrong. */
    static TagExpressions of(String[] texts, Method method, Set<String> variables, BeanFactory beans) {
        BulkMethod.require(texts.length > 0, "it has no expression");
        return new TagExpressions(
                method,
                Stream.of(texts)
                        .map(text -> new MethodExpression(text, method, variables, beans))
                        .toList());
    }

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
                if (!expression.lacksResultIn(values)) {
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

    WriteTags tagsOf(CacheOperationInvocationContext<?> call, Map<String, @Nullable Object> values, long since) {
        List<String> faults = new ArrayList<>(0);
        List<String> tags = evaluate(call.getTarget(), call.getArgs(), values, faults::add);
        return faults.isEmpty() ? WriteTags.of(tags, since) : WriteTags.failed(faults.get(0));
    }
}
