package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;

/** Evicts a random entry. */
final class RandomScorer implements Scorer {
    @Override
    public long score(CacheScoring cache, Entry entry, long now) {
        return 0;
    }

    @Override
    public int samples(int configured) {
        return 1;
    }
}
