package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.SegmentSampler;
import dev.keyspace.internal.time.Stamp;

/**
 * One policy: how an access marks an entry, and how an entry is scored. An {@code id} is a mixed hash of cache and key,
 * {@code cache} is the entry's cache, and {@code now} is a {@link Stamp}.
 *
 * <p>By default an access stamps the entry with the time, so that every policy shows idle times and leaves useful
 * stamps to the next one.
 */
public interface Scorer {
    /** The stamp of a new entry. {@code measured} is the {@link MissCost} of its load, if it had one. */
    default long onInsert(CacheScoring cache, long id, int measured, long now) {
        return Stamp.withState(now, LfuCounter.INITIAL);
    }

    /** The stamp after a hit. Unless {@link #countsEveryHit}, it is called only if the clock has moved. */
    default long onRead(CacheScoring cache, long stamp, long now) {
        return Stamp.withState(now, Stamp.state(stamp));
    }

    default long onOverwrite(CacheScoring cache, long stamp, long now) {
        return onRead(cache, stamp, now);
    }

    default void onEvict(CacheScoring cache, Entry entry, long now) {}

    /** Called by a writer when the access clock may have advanced. */
    default void onTick(long now) {}

    /** Whether new entries pass through an {@link AdmissionWindow}, and are candidates when they leave it. */
    default boolean hasWindow() {
        return false;
    }

    /** The memory that the policy keeps for each entry, beside the stamp. */
    default int bytesPerEntry() {
        return 0;
    }

    /** The entry with the highest score goes first. Scoring changes nothing. */
    long score(CacheScoring cache, Entry entry, long now);

    /** Whether an overwrite advances the access clock, as an insertion does. */
    default boolean ordersOverwrites() {
        return true;
    }

    default boolean countsEveryHit() {
        return false;
    }

    /** The entries to sample for each eviction. */
    default int samples(int configured) {
        return configured;
    }

    /** The policy for a cache that evicts at its own cap; see {@link CacheScoring}. */
    default Scorer forCappedCache(SegmentSampler entries, long now) {
        return this;
    }

    /** Called in the background about once a second, to give back memory. */
    default void tidy() {}

    /** The entry's access frequency on the policy's own scale, or -1 if it keeps none. */
    default int frequency(long stamp, long now) {
        return -1;
    }
}
