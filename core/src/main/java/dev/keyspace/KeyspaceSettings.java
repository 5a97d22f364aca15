package dev.keyspace;

import dev.keyspace.internal.settings.Checks;
import dev.keyspace.internal.settings.NamedValues;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The settings that can change while a keyspace runs. Instances are immutable, and each {@code with} method throws
 * {@link IllegalArgumentException} for a value that is not allowed.
 */
public final class KeyspaceSettings {
    private static final KeyspaceSettings DEFAULTS = new KeyspaceSettings(NamedValues.NONE)
            .withMaxmemory(Runtime.getRuntime().maxMemory() / 10)
            .withPolicy(EvictionPolicy.ALLKEYS_ADAPTIVE)
            .withSamples(5)
            .withLfuLogFactor(10)
            .withLfuDecayTime(Duration.ofMinutes(1))
            .withHz(10)
            .withActiveExpireEffort(1);

    private final NamedValues values;

    private KeyspaceSettings(NamedValues values) {
        this.values = values;
    }

    /** A tenth of the maximum heap, the default policy, and Redis's defaults for the rest. */
    public static KeyspaceSettings defaults() {
        return DEFAULTS;
    }

    /** The bytes for all caches together; 0 is no limit. */
    public long maxmemory() {
        return values.get("maxmemory", Long.class);
    }

    public KeyspaceSettings withMaxmemory(long bytes) {
        return with("maxmemory", Checks.fitsHeap("maxmemory", bytes));
    }

    public EvictionPolicy policy() {
        return values.get("policy", EvictionPolicy.class);
    }

    public KeyspaceSettings withPolicy(EvictionPolicy policy) {
        return with("policy", policy);
    }

    /** The entries sampled for each eviction, from 1 to 64. */
    public int samples() {
        return values.get("samples", Integer.class);
    }

    public KeyspaceSettings withSamples(int samples) {
        return with("samples", Checks.between("samples", samples, 1, Checks.MAX_SAMPLES));
    }

    /** How reluctantly the LFU counter rises; with 0 every hit adds one. */
    public int lfuLogFactor() {
        return values.get("lfu-log-factor", Integer.class);
    }

    public KeyspaceSettings withLfuLogFactor(int factor) {
        Checks.require(factor >= 0, "lfu-log-factor", "0 or more", factor);
        return with("lfu-log-factor", factor);
    }

    /** The idle time that takes one off the LFU counter; zero is never. */
    public Duration lfuDecayTime() {
        return values.get("lfu-decay-time", Duration.class);
    }

    public KeyspaceSettings withLfuDecayTime(Duration time) {
        // An entry knows the time of its last use only to a tenth of a second.
        boolean measurable = time.compareTo(Duration.ofMillis(100)) >= 0;
        Checks.require(time.isZero() || measurable, "lfu-decay-time", "0, or 100ms or more", time);
        return with("lfu-decay-time", time);
    }

    /** The background cycles a second, from 1 to 500. */
    public int hz() {
        return values.get("hz", Integer.class);
    }

    public KeyspaceSettings withHz(int hz) {
        return with("hz", Checks.between("hz", hz, 1, 500));
    }

    /** How much time goes into finding expired entries, from 1 to 10. */
    public int activeExpireEffort() {
        return values.get("active-expire-effort", Integer.class);
    }

    public KeyspaceSettings withActiveExpireEffort(int effort) {
        return with("active-expire-effort", Checks.between("active-expire-effort", effort, 1, 10));
    }

    private KeyspaceSettings with(String name, Object value) {
        return new KeyspaceSettings(values.with(name, value));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof KeyspaceSettings that && values.equals(that.values);
    }

    @Override
    public int hashCode() {
        return values.hashCode();
    }

    @Override
    public String toString() {
        return values.toString();
    }
}
