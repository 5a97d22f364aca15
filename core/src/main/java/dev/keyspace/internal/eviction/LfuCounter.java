package dev.keyspace.internal.eviction;

import java.util.Arrays;
import java.util.function.LongSupplier;

/**
 * Redis's access counter: eight bits that rise ever more reluctantly (after Morris, 1978) and fall while the entry is
 * idle. It starts above zero so that a new entry has time to earn hits.
 */
final class LfuCounter {
    public static final int INITIAL = 5;
    static final int MAX = 255;

    private final long[] chances = new long[MAX];
    private final long decayMillis;
    private final LongSupplier random;

    /** With {@code decayMillis} of 0 the counter never falls. */
    LfuCounter(int logFactor, long decayMillis, LongSupplier random) {
        this.decayMillis = decayMillis;
        this.random = random;
        Arrays.setAll(chances, count -> Long.MAX_VALUE / ((long) Math.max(count - INITIAL, 0) * logFactor + 1));
    }

    int increment(int count) {
        return count < MAX && random.getAsLong() >>> 1 <= chances[count] ? count + 1 : count;
    }

    int decay(int count, long idleMillis) {
        return decayMillis == 0 || idleMillis < decayMillis
                ? count
                : (int) Math.max(0, count - idleMillis / decayMillis);
    }
}
