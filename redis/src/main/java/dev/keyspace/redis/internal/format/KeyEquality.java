package dev.keyspace.redis.internal.format;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.internal.spi.KeyClasses;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/**
 * Finds out whether every field of a key class takes part in its {@code equals}. If one does not, as in an entity that
 * is compared by id, equal keys have different texts, and evicting one would leave the other's value in Redis.
 */
final class KeyEquality {
    private final Set<Field> proven = ConcurrentHashMap.newKeySet();

    boolean coversAllFields(KeyClasses.Fields layout, Object key) {
        return isGenerated(layout.type())
                || layout.fields().stream().allMatch(field -> proven.contains(field) || prove(layout, key, field));
    }

    /** The compiler makes a record's {@code equals} final, which people seldom do. */
    private static boolean isGenerated(Class<?> type) {
        return type.isRecord()
                && Modifier.isFinal(
                        ClassUtils.getMethod(type, "equals", Object.class).getModifiers());
    }

    private boolean prove(KeyClasses.Fields layout, Object key, Field changed) {
        Object other = otherThan(layout.get(key, changed), changed.getType());
        boolean matters;
        try {
            matters = !key.equals(layout.build(field -> field.equals(changed) ? other : layout.get(key, field)));
        } catch (RuntimeException e) {
            // An equals that trips over the null has read the field. A constructor that refuses it proves nothing.
            matters = e instanceof NullPointerException;
        }
        if (matters) {
            proven.add(changed);
        }
        return matters;
    }

    private static @Nullable Object otherThan(@Nullable Object value, Class<?> type) {
        if (!type.isPrimitive()) {
            return value == null && type == String.class ? "" : null;
        }
        if (value instanceof Boolean flag) {
            return !flag;
        }
        if (value instanceof Character letter) {
            return (char) (letter + 1);
        }
        // Reflection widens a byte to any other primitive number.
        return (byte) (requireNonNull((Number) value).doubleValue() == 1 ? 2 : 1);
    }
}
