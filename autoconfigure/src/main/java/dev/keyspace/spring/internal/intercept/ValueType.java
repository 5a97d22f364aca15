package dev.keyspace.spring.internal.intercept;

import dev.keyspace.internal.log.Text;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/**
 * The cached values that one method can return. Any other, as from before a deploy that changed the method, is a miss.
 *
 * <p>A declaration can mislead: an unchecked cast may fill a list with other elements, and a subclass of Spring's
 * interceptor may transform values. Such a method would never get a hit, so once its own result does not fit, all do.
 */
public final class ValueType {

    private static final Log LOG = LogFactory.getLog("dev.keyspace.spring.KeyspaceCacheManager");

    private final String method;
    private final ResolvableType type;
    private final Class<?> boxed;
    private final boolean nullable;

    /** A second form that Spring takes for this method: an optional for its content, or one element for a list. */
    private final @Nullable ResolvableType other;

    private volatile boolean refusedAny;
    private volatile boolean misleading;

    private ValueType(String method, ResolvableType type, @Nullable ResolvableType other) {
        Class<?> raw = type.toClass();
        this.method = method;
        this.type = type;
        this.other = other;
        this.boxed = ClassUtils.isVoidType(raw) ? Object.class : ClassUtils.resolvePrimitiveIfNecessary(raw);
        this.nullable = !raw.isPrimitive() || raw == void.class;
    }

    static ValueType of(String method, ResolvableType type) {
        return new ValueType(method, type, null);
    }

    /** Spring caches what is inside an optional, a future or a publisher, and many values as their list. */
    static ValueType inside(String method, ResolvableType returned, boolean suspends, boolean sync) {
        Class<?> raw = returned.toClass();
        ResolvableType content =
                returned.getGenerics().length == 1 && returned.getGeneric(0).resolve() != null
                        ? returned.getGeneric(0)
                        : ResolvableType.forClass(Object.class);
        if (MethodResults.publishesMany(raw)) {
            return new ValueType(
                    method, ResolvableType.forClassWithGenerics(Iterable.class, content), sync ? null : content);
        }
        if (suspends) {
            return of(method, returned);
        }
        if (raw == Optional.class) {
            return new ValueType(method, content, returned);
        }
        return of(
                method,
                CompletionStage.class.isAssignableFrom(raw) || MethodResults.isPublisher(raw) ? content : returned);
    }

    /** The type of this map's values, or of this collection's elements. */
    ValueType ofElements() {
        return of(
                method,
                Map.class.isAssignableFrom(boxed)
                        ? type.asMap().getGeneric(1)
                        : type.as(Iterable.class).getGeneric(0));
    }

    /** For a value that fits, this is one class check. */
    public boolean fits(@Nullable Object value) {
        return (value == null ? nullable : boxed.isInstance(value) || isOtherForm(value)) || misleading;
    }

    private boolean isOtherForm(Object value) {
        return other != null && matches(other, value);
    }

    private boolean fitsDeeply(@Nullable Object value) {
        return fits(value)
                && (misleading
                        || !boxed.isInstance(value)
                        || matches(type, value)
                        || (value instanceof Optional && isOtherForm(value)));
    }

    /** Like {@link #fits}, with a warning for the first value that does not. With {@code deep}, an element must fit too. */
    boolean check(@Nullable Object value, String cache, boolean deep) {
        if (deep ? fitsDeeply(value) : fits(value)) {
            return true;
        }
        if (!refusedAny) {
            refusedAny = true;
            String found = value == null
                    ? "null"
                    : "a " + value.getClass().getTypeName() + (fits(value) ? " with other elements" : "");
            LOG.warn("Cache " + Text.quote(cache) + " holds " + found + " where " + method + " needs " + type
                    + ". Such a value is a miss, and is replaced. That is expected after a change of the return type."
                    + " If another method uses the same keys for another type, give each its own cache.");
        }
        return false;
    }

    void onResult(@Nullable Object value) {
        if (refusedAny && !fitsDeeply(value)) {
            misleading = true;
        }
    }

    /** Looks at the first element, and only in the JDK's containers, since others may load theirs on demand. */
    private static boolean matches(ResolvableType type, @Nullable Object value) {
        if (value == null || ClassUtils.isVoidType(type.toClass())) {
            return true;
        }
        if (!ClassUtils.isAssignableValue(type.toClass(), value)) {
            return false;
        }
        if (!type.hasGenerics() || value.getClass().getClassLoader() != null) {
            return true;
        }
        if (value instanceof Optional<?> optional) {
            return matches(type.getGeneric(0), optional.orElse(null));
        }
        if (value instanceof Map<?, ?> map) {
            return firstMatches(type.asMap().getGeneric(0), map.keySet())
                    && firstMatches(type.asMap().getGeneric(1), map.values());
        }
        return !(value instanceof Collection<?> many)
                || firstMatches(type.as(Iterable.class).getGeneric(0), many);
    }

    private static boolean firstMatches(ResolvableType type, Collection<?> values) {
        try {
            return values.isEmpty() || matches(type, values.iterator().next());
        } catch (RuntimeException cannotBeRead) {
            return true;
        }
    }
}
