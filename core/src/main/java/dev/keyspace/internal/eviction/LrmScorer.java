package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;

/** Evicts the entry that was written longest ago; reads leave no mark. */
final class LrmScorer extends LruScorer {
    LrmScorer(AccessClock clock) {
        super(clock);
    }

    @Override
    public long onRead(CacheScoring cache, long stamp, long now) {
        return stamp;
    }

    @Override
    public long onOverwrite(CacheScoring cache, long stamp, long now) {
        return super.onRead(cache, stamp, now);
    }
}
