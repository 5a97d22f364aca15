package dev.keyspace.internal.memory.sizing;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds the JDK's constants, such as {@code ByteOrder.BIG_ENDIAN} and {@code BigDecimal.ZERO}, which cost an entry
 * nothing. They are recognised by identity, since most of their classes also have ordinary objects.
 */
final class JdkConstants {
    private JdkConstants() {}

    /** A constant is a public field of its own class, of a supertype, or of a class around it. */
    static List<Object> of(Class<?> type) {
        List<Object> constants = new ArrayList<>();
        for (Class<?> holder = type; holder != null; holder = holder.getEnclosingClass()) {
            for (Field field : holder.getFields()) {
                int modifiers = field.getModifiers();
                // Reading a field initialises its class, so only those that can hold this type are read.
                if (Modifier.isStatic(modifiers)
                        && Modifier.isFinal(modifiers)
                        && field.getType().isAssignableFrom(type)
                        && field.canAccess(null)) {
                    try {
                        Object value = field.get(null);
                        if (type.isInstance(value)) {
                            constants.add(value);
                        }
                    } catch (IllegalAccessException e) {
                        throw new LinkageError("The field is accessible", e);
                    }
                }
            }
        }
        return constants;
    }
}
