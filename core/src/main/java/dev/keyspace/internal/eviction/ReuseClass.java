package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;

/**
 * What the adaptive policy remembers of an entry's past, as a number below {@link #COUNT}.
 *
 * <p>Until its first hit, an entry is known only by its cache. After that it has a level, roughly the logarithm of its
 * hits, and the length of its last interval between hits. The numbers rise with popularity as LFU's counter does, so
 * that each of the two policies can make sense of the other's.
 */
final class ReuseClass {
    /** Every number below {@link #FIRST_REUSED} means the same as this one. */
    static final int NEVER_HIT = 0;

    static final int FIRST_REUSED = 8;
    private static final int LEVELS = 6;
    private static final int INTERVALS = 4;

    static final int COUNT = FIRST_REUSED + LEVELS * INTERVALS;

    /** Intervals are classed as below this, and then in steps of a factor of four. */
    private static final int SHORT_INTERVAL = AccessClock.TICKS_PER_TURNOVER / 8;

    private ReuseClass() {}

    static int of(long stamp) {
        return Math.min(Stamp.state(stamp), COUNT - 1);
    }

    static int level(int state) {
        return state < FIRST_REUSED ? 0 : 1 + (state - FIRST_REUSED) / INTERVALS;
    }

    /** The middle of the class's range of intervals, in ticks. */
    static double interval(int state) {
        return SHORT_INTERVAL / 2.0 * (1 << (2 * (state % INTERVALS)));
    }

    /** Each level is half as likely to be left as the one before. */
    static int afterHit(int state, int age, int random) {
        int level = level(state);
        if (level < LEVELS && (level == 0 || (random & ((1 << (level - 1)) - 1)) == 0)) {
            level++;
        }
        int interval = (Integer.SIZE + 1 - Integer.numberOfLeadingZeros(age / SHORT_INTERVAL)) / 2;
        return FIRST_REUSED + (level - 1) * INTERVALS + Math.min(interval, INTERVALS - 1);
    }
}
