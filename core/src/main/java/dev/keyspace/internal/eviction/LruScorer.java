package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;

/** Evicts the entry that was read or written longest ago. */
class LruScorer implements Scorer {
    private final AccessClock clock;

    LruScorer(AccessClock clock) {
        this.clock = clock;
    }

    @Override
    public final long score(CacheScoring cache, Entry entry, long now) {
        // The time of the access, not the time since: scores that wait in the pool stay comparable with new ones.
        long stamp = entry.stamp();
        long accessed = clock.tenths() - Stamp.tenthsSince(stamp, now);
        return (-accessed << Stamp.TICK_BITS) + Stamp.ticksSince(stamp, now);
    }
}
