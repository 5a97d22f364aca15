package dev.keyspace.internal.time;

/**
 * The one word that an entry keeps for eviction: 32 bits of real time in tenths of a second, 24 bits of logical time
 * in ticks, and 8 bits of state that belong to the policy.
 *
 * <p>Real time gives idle times and LFU decay; ticks order what happens within a tenth of a second. Both wrap, so
 * they are only ever subtracted. A stamp slightly ahead of {@code now} was written by a thread with a later reading
 * of the clock, and has age 0.
 */
public final class Stamp {
    public static final int MILLIS_PER_TENTH = 100;
    public static final int TICK_BITS = 24;
    public static final int TICK_MASK = (1 << TICK_BITS) - 1;

    private static final int STATE_BITS = 8;
    private static final int STATE_MASK = (1 << STATE_BITS) - 1;
    private static final int OLDEST_TICKS = TICK_MASK - (1 << 16);

    private Stamp() {}

    public static long of(long tenths, int ticks) {
        return tenths << 32 | (long) (ticks & TICK_MASK) << STATE_BITS;
    }

    public static long later(long stamp, int ticks) {
        return (stamp & (-1L << 32)) | Integer.toUnsignedLong((int) stamp + (ticks << STATE_BITS));
    }

    public static long withState(long stamp, int state) {
        return (stamp & ~STATE_MASK) | state;
    }

    public static int state(long stamp) {
        return (int) stamp & STATE_MASK;
    }

    public static int ticks(long stamp) {
        return (int) stamp >>> STATE_BITS;
    }

    /** Whether a hit must be shown to the policy: the times differ, or the state of {@code now} is not 0. */
    public static boolean isBehind(long stamp, long now) {
        return (stamp & ~STATE_MASK) != now;
    }

    public static int tenthsSince(long stamp, long now) {
        return Math.max(0, (int) (now >>> 32) - (int) (stamp >>> 32));
    }

    public static long millisSince(long stamp, long now) {
        return (long) tenthsSince(stamp, now) * MILLIS_PER_TENTH;
    }

    public static int ticksSince(long stamp, long now) {
        int age = (ticks(now) - ticks(stamp)) & TICK_MASK;
        return age > OLDEST_TICKS ? 0 : age;
    }
}
