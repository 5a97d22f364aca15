package dev.keyspace.redis.internal.tier;

import java.util.concurrent.atomic.LongAdder;

/** The counts of one shared cache. */
final class TierStats {
    final LongAdder hits = new LongAdder();
    final LongAdder misses = new LongAdder();
    final LongAdder sent = new LongAdder();
    final LongAdder received = new LongAdder();
    final LongAdder failedCommands = new LongAdder();
    final LongAdder unreadable = new LongAdder();
    final LongAdder unencodable = new LongAdder();

    long errors() {
        return failedCommands.sum() + unreadable.sum() + unencodable.sum();
    }
}
