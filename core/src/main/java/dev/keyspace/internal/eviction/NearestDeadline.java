package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;

/** Evicts the entry that would expire first. */
final class NearestDeadline implements Scorer {
    @Override
    public long score(Ranking cache, Entry entry, long now) {
        return -entry.deadline();
    }
}
