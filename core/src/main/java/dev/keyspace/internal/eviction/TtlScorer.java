package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;

/** Evicts the entry that would expire first. */
final class TtlScorer implements Scorer {
    @Override
    public long score(CacheScoring cache, Entry entry, long now) {
        return -entry.deadline();
    }
}
