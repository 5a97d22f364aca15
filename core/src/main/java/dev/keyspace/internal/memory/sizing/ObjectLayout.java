package dev.keyspace.internal.memory.sizing;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;

/**
 * How the JVM lays out objects. HotSpot packs fields tightly, also into the gaps of superclasses, so an object takes
 * its header and its fields, rounded up to the alignment. Some collectors give an array of {@code hugeFrom} bytes or
 * more whole regions to itself.
 */
public record ObjectLayout(
        int reference, int header, int alignment, boolean compactStrings, long hugeFrom, long region) {

    /** Reads the flags of the running JVM, and assumes HotSpot's defaults for those that it does not show. */
    public static ObjectLayout current() {
        boolean small = Runtime.getRuntime().maxMemory() < 32L << 30;
        int reference = Boolean.parseBoolean(flag("UseCompressedOops", small)) ? 4 : 8;
        int header = Boolean.parseBoolean(flag("UseCompressedClassPointers", true)) ? 12 : 16;
        long[] huge = hugeArrays(Runtime.getRuntime().maxMemory());
        return new ObjectLayout(
                reference,
                Boolean.parseBoolean(flag("UseCompactObjectHeaders", false)) ? 8 : header,
                Integer.parseInt(flag("ObjectAlignmentInBytes", 8)),
                Boolean.parseBoolean(flag("CompactStrings", true)),
                huge[0],
                huge[1]);
    }

    /** The smallest huge array, and the size of a region. Only G1 shows that; the others derive it from the heap. */
    private static long[] hugeArrays(long heap) {
        long g1 = Boolean.parseBoolean(flag("UseG1GC", false)) ? Long.parseLong(flag("G1HeapRegionSize", 0)) : 0;
        if (g1 > 0) {
            return new long[] {g1 / 2 + 1, g1};
        }
        if (Boolean.parseBoolean(flag("UseZGC", false))) {
            long mediumPage = Math.min(32 << 20, Long.highestOneBit(heap / 32));
            return new long[] {Math.max(256 << 10, mediumPage / 8) + 1, 2 << 20};
        }
        long shenandoah = Math.max(256 << 10, Math.min(32 << 20, Long.highestOneBit(heap / 2048)));
        return new long[] {
            Boolean.parseBoolean(flag("UseShenandoahGC", false)) ? shenandoah + 1 : Long.MAX_VALUE, shenandoah
        };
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
        long bytes = align(header + Integer.BYTES + length * width);
        return bytes < hugeFrom ? bytes : (bytes + region - 1) / region * region;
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
