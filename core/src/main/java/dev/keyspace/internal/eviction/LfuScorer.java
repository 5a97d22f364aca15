package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.Stamp;

/** Evicts the entry with the lowest {@link LfuCounter}, and among equals the one unused for longest. */
final class LfuScorer implements Scorer {
    private final LfuCounter counter;

    LfuScorer(LfuCounter counter) {
        this.counter = counter;
    }

    @Override
    public long onRead(CacheScoring cache, long stamp, long now) {
        return Stamp.withState(now, counter.increment(frequency(stamp, now)));
    }

    @Override
    public long score(CacheScoring cache, Entry entry, long now) {
        long stamp = entry.stamp();
        return ((long) (LfuCounter.MAX - frequency(stamp, now)) << Stamp.TICK_BITS) + Stamp.ticksSince(stamp, now);
    }

    @Override
    public boolean countsEveryHit() {
        return true;
    }

    @Override
    public int frequency(long stamp, long now) {
        return counter.decay(Stamp.state(stamp), Stamp.millisSince(stamp, now));
    }
}
