package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;

/** Evicts the entry that was written longest ago; reads leave no mark. */
final class Lrm extends Lru {
    Lrm(AccessClock clock) {
        super(clock);
    }

    @Override
    public long onRead(Ranking cache, long stamp, long now) {
        return stamp;
    }

    @Override
    public long onOverwrite(Ranking cache, long stamp, long now) {
        return super.onRead(cache, stamp, now);
    }
}
