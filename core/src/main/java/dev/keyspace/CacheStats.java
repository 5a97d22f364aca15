package dev.keyspace;

import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.stats.Counters;
import dev.keyspace.internal.table.Segment;

/** The figures of one cache. This is a live view: each method reads the present value. Counts are exact. */
public final class CacheStats {
    private final Store store;
    private final Refusals refusals;

    private final Reads reads;

    CacheStats(Store store, Refusals refusals, Reads reads) {
        this.reads = reads;
        this.store = store;
        this.refusals = refusals;
    }

    public long hits() {
        return store.counters.sum(Counters.HITS);
    }

    public long misses() {
        return store.counters.sum(Counters.MISSES);
    }

    /** The values stored, by puts and by loaders. */
    public long puts() {
        return store.counters.sum(Counters.PUTS);
    }

    public long evictedKeys() {
        return store.counters.sum(Counters.EVICTED);
    }

    public long expiredKeys() {
        return store.expired.sum();
    }

    public long refusedWrites(RefusalReason reason) {
        return refusals.count(reason);
    }

    /** The serialized values that could not be decoded, usually because their class had changed. */
    public long unreadableValues() {
        return reads.unreadable.sum();
    }

    /** The entries held, among them expired ones that have not been found yet. */
    public long keys() {
        return store.table.sum(Segment::count);
    }

    /** The entries that have a deadline. */
    public long expiringKeys() {
        return store.table.sum(Segment::expiring);
    }

    public long usedMemory() {
        return store.usedMemory();
    }
}
