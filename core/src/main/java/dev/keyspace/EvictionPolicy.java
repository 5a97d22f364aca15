package dev.keyspace;

import java.util.Locale;

/** Which entries make way when memory is full. The {@code VOLATILE_} policies take only entries with a deadline. */
public enum EvictionPolicy {
    /** Evicts nothing, and refuses writes that do not fit. */
    NOEVICTION,
    /** Learns from the workload which entries will save the least time for their bytes, and evicts those. */
    ALLKEYS_ADAPTIVE,
    /** Evicts the least recently used. */
    ALLKEYS_LRU,
    /** Evicts the least frequently used. */
    ALLKEYS_LFU,
    /** Evicts the least recently modified. */
    ALLKEYS_LRM,
    /** Evicts at random. */
    ALLKEYS_RANDOM,
    VOLATILE_ADAPTIVE,
    VOLATILE_LRU,
    VOLATILE_LFU,
    VOLATILE_LRM,
    VOLATILE_RANDOM,
    /** Evicts the entry that would expire first. */
    VOLATILE_TTL;

    /** Whether only entries with a deadline are evicted. */
    public boolean isVolatile() {
        return name().startsWith("VOLATILE");
    }

    /** The name as Redis writes it, such as {@code allkeys-lru}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
