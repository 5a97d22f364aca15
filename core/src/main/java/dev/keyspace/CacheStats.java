package dev.keyspace;

import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.concurrent.CacheCounters;
import dev.keyspace.internal.eviction.MissCost;
import dev.keyspace.internal.load.Loads;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.Segment;
import java.time.Duration;
import java.util.Optional;

/** The figures of one cache. This is a live view: each method reads the present value. Counts are exact. */
public final class CacheStats {
    private final Store store;
    private final LocalCache cache;
    private final Loads loads;

    CacheStats(LocalCache cache, Loads loads) {
        this.loads = loads;
        this.store = cache.store();
        this.cache = cache;
    }

    public long hits() {
        return store.total(CacheCounters.HITS);
    }

    public long misses() {
        return store.total(CacheCounters.MISSES);
    }

    /** The values stored, by puts and by loaders. */
    public long puts() {
        return store.total(CacheCounters.PUTS);
    }

    public long evictedKeys() {
        return store.total(CacheCounters.EVICTED);
    }

    /**
     * How long this cache's entries had been idle when they were evicted: a moving mean over about the last 32, to within a second.
     * It is empty if none was evicted in the last five minutes. Entries that expire or are removed do not count.
     */
    public Optional<Duration> evictionAge() {
        return store.evictionAge();
    }

    public long expiredKeys() {
        return store.total(CacheCounters.EXPIRED);
    }

    public long refusedWrites(RefusalReason reason) {
        return cache.refused(reason);
    }

    /** The expired values that were served in place of a loader's failure. Each read of one also counts as a miss. */
    public long staleServed() {
        return loads.expiredValuesServed();
    }

    /** The serialized values that could not be decoded, usually because their class had changed. */
    public long unreadableValues() {
        return cache.unreadable();
    }

    /** The entries held, among them expired ones that have not been found yet or are kept for stale-if-error. */
    public long keys() {
        return store.table().sum(Segment::count);
    }

    /** The entries that have a deadline. */
    public long expiringKeys() {
        return store.table().sum(Segment::expiring);
    }

    /** The time that hits have saved: the sum of the costs of the entries that were hit, corrected for a cold start. */
    public Duration timeSaved() {
        Duration fixed = store.settings().cost();
        return ofMicros(
                fixed.isZero() ? store.savedMicros() : hits() * (fixed.toSeconds() * 1e6 + fixed.toNanosPart() / 1e3));
    }

    /** What a miss usually costs: the setting, or else the median of the last loads. It is empty before the first. */
    public Optional<Duration> usualCost() {
        Duration fixed = store.settings().cost();
        int usual = store.costs().usual();
        return usual == MissCost.UNKNOWN
                ? Optional.empty()
                : Optional.of(fixed.isZero() ? ofMicros(MissCost.micros(usual)) : fixed);
    }

    static Duration ofMicros(double micros) {
        return Duration.ofSeconds((long) (micros / 1e6), (long) (micros % 1e6 * 1e3));
    }

    public long usedMemory() {
        return store.usedMemory();
    }

    @Override
    public String toString() {
        return "hits=" + hits() + ", misses=" + misses() + ", puts=" + puts() + ", keys=" + keys() + ", evictedKeys="
                + evictedKeys() + ", expiredKeys=" + expiredKeys() + ", usedMemory=" + usedMemory();
    }
}
