package dev.keyspace.internal.memory.sizing;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;

/**
 * How the JVM lays out objects. HotSpot packs fields tightly, also into the gaps of superclasses, so an object takes
 * its header and its fields, rounded up to the alignment.
 */
public record Layout(int reference, int header, int alignment, boolean compactStrings) {

    /** Reads the flags of the running JVM, and assumes HotSpot's defaults for those that it does not show. */
    public static Layout current() {
        boolean small = Runtime.getRuntime().maxMemory() < 32L << 30;
        int reference = Boolean.parseBoolean(flag("UseCompressedOops", small)) ? 4 : 8;
        int header = Boolean.parseBoolean(flag("UseCompressedClassPointers", true)) ? 12 : 16;
        return new Layout(
                reference,
                Boolean.parseBoolean(flag("UseCompactObjectHeaders", false)) ? 8 : header,
                Integer.parseInt(flag("ObjectAlignmentInBytes", 8)),
                Boolean.parseBoolean(flag("CompactStrings", true)));
    }

    private static String flag(String name, Object fallback) {
        try {
            return ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption(name)
                    .getValue();
        } catch (RuntimeException | LinkageError absent) {
            return fallback.toString();
        }
    }

    public long shallow(Class<?> type) {
        long bytes = header;
        for (Class<?> level = type; level != null; level = level.getSuperclass()) {
            for (Field field : level.getDeclaredFields()) {
                if (!Modifier.isStatic(field.getModifiers())) {
                    bytes += width(field.getType());
                }
            }
        }
        return align(bytes);
    }

    /** An object with this many references and this many bytes of primitive fields. */
    public long object(int references, int primitiveBytes) {
        return align(header + (long) references * reference + primitiveBytes);
    }

    public long array(long length, int width) {
        return align(header + Integer.BYTES + length * width);
    }

    public long references(long length) {
        return array(length, reference);
    }

    int width(Class<?> type) {
        if (!type.isPrimitive()) {
            return reference;
        }
        if (type == long.class || type == double.class) {
            return 8;
        }
        if (type == int.class || type == float.class) {
            return 4;
        }
        return type == short.class || type == char.class ? 2 : 1;
    }

    private long align(long bytes) {
        return (bytes + alignment - 1) & -alignment;
    }
}
