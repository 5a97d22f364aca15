package dev.keyspace.internal.eviction;

/** The eviction settings in force, replaced as a whole by a live change. */
public record Eviction(Policy policy, Scope scope, int samples) {
    public static final int MAX_SAMPLES = 64;

    /** The entries that may be evicted. */
    public enum Scope {
        NONE,
        EXPIRING,
        ALL
    }

    public Eviction {
        samples = policy.samples(samples);
    }
}
