package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;

/**
 * The time that a miss takes, in the ten bits that an entry has for it. The scale is logarithmic, from a microsecond to
 * about an hour in steps of two to three percent, so adding to a cost multiplies its time.
 */
public final class MissCost {
    public static final int UNKNOWN = 0;

    static final int DOUBLING = 32;
    static final int HIGHEST = (1 << Entry.COST_BITS) - 1;

    /** The bits of a float are a ready-made logarithm. This keeps its exponent and five bits of its mantissa. */
    private static final int SHIFT = 18;

    private static final int ONE = Float.floatToRawIntBits(1f);

    private MissCost() {}

    public static int ofNanos(long nanos) {
        int bits = Float.floatToRawIntBits(Math.max(0, nanos) / 1000f + 1) - ONE;
        return Math.max(1, Math.min(HIGHEST, (bits + (1 << (SHIFT - 1))) >> SHIFT));
    }

    public static float micros(int cost) {
        return Float.intBitsToFloat((cost << SHIFT) + ONE) - 1;
    }
}
