package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.TimeUnit;

/**
 * When threads last missed which keys, so that code which calls get and then put by hand has its cost measured too. It
 * has no guard, and this small table may forget a miss; that put then counts as one without a miss.
 */
final class RecentMisses {
    private static final int SLOT_BITS = 6;
    private static final int TIME_BITS = 40;
    private static final long TIME_MASK = (1L << TIME_BITS) - 1;

    /** A put that comes later than this after a miss probably has nothing to do with it. */
    private static final long LONGEST_MICROS = TimeUnit.MINUTES.toMicros(1);

    private final Clock clock;

    /** Each holds a fingerprint of thread and key above the time in microseconds. Threads race on them freely. */
    private final long[] slots = new long[1 << SLOT_BITS];

    RecentMisses(Clock clock) {
        this.clock = clock;
    }

    void add(Object key) {
        long id = id(key);
        slots[slot(id)] = (id & ~TIME_MASK) | (clock.nanos() / 1_000 & TIME_MASK);
    }

    /** The nanoseconds since this thread missed the key, once; or else {@link Write#UNMEASURED}. */
    long take(Object key) {
        long id = id(key);
        long miss = slots[slot(id)];
        if ((miss ^ id) >>> TIME_BITS != 0) {
            return Write.UNMEASURED;
        }
        slots[slot(id)] = 0;
        long micros = (clock.nanos() / 1_000 - miss) & TIME_MASK;
        return micros > LONGEST_MICROS ? Write.UNMEASURED : micros * 1_000;
    }

    /** Its fingerprint is never that of an empty slot. */
    private static long id(Object key) {
        return Table.mix(key.hashCode() ^ Thread.currentThread().getId() << Integer.SIZE) | Long.MIN_VALUE;
    }

    private static int slot(long id) {
        return (int) (id >>> TIME_BITS) & ((1 << SLOT_BITS) - 1);
    }
}
