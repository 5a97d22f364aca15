package dev.keyspace;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.eviction.Eviction;
import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The settings that can change while a keyspace runs. Instances are immutable, and each {@code with} method throws
 * {@link IllegalArgumentException} for a value that is not allowed.
 */
public final class KeyspaceSettings {
    private final Values values;

    private static final class Values implements Cloneable {
        long maxmemory = Runtime.getRuntime().maxMemory() / 10;
        EvictionPolicy policy = EvictionPolicy.ALLKEYS_ADAPTIVE;
        int samples = 5;
        int lfuLogFactor = 10;
        Duration lfuDecayTime = Duration.ofMinutes(1);
        int hz = 10;
        int activeExpireEffort = 1;

        Values copy() {
            try {
                return (Values) clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }

    private KeyspaceSettings(Values values) {
        this.values = values;
    }

    /** A tenth of the maximum heap, the default policy, and Redis's defaults for the rest. */
    public static KeyspaceSettings defaults() {
        return new KeyspaceSettings(new Values());
    }

    /** The bytes for all caches together; 0 is no limit. */
    public long maxmemory() {
        return values.maxmemory;
    }

    public KeyspaceSettings withMaxmemory(long bytes) {
        return with(copy -> copy.maxmemory = Checks.fitsHeap("maxmemory", bytes));
    }

    public EvictionPolicy policy() {
        return values.policy;
    }

    public KeyspaceSettings withPolicy(EvictionPolicy policy) {
        return with(copy -> copy.policy = requireNonNull(policy, "policy"));
    }

    /** The entries sampled for each eviction, from 1 to 64. */
    public int samples() {
        return values.samples;
    }

    public KeyspaceSettings withSamples(int samples) {
        return with(copy -> copy.samples = Checks.between("samples", samples, 1, Eviction.MAX_SAMPLES));
    }

    /** How reluctantly the LFU counter rises; with 0 every hit adds one. */
    public int lfuLogFactor() {
        return values.lfuLogFactor;
    }

    public KeyspaceSettings withLfuLogFactor(int factor) {
        Checks.require(factor >= 0, "lfu-log-factor", "0 or more", factor);
        return with(copy -> copy.lfuLogFactor = factor);
    }

    /** The idle time that takes one off the LFU counter; zero is never. */
    public Duration lfuDecayTime() {
        return values.lfuDecayTime;
    }

    public KeyspaceSettings withLfuDecayTime(Duration time) {
        boolean measurable = time.compareTo(Duration.ofMillis(Stamp.MILLIS_PER_TENTH)) >= 0;
        Checks.require(time.isZero() || measurable, "lfu-decay-time", "0, or 100ms or more", time);
        return with(copy -> copy.lfuDecayTime = time);
    }

    /** The background cycles a second, from 1 to 500. */
    public int hz() {
        return values.hz;
    }

    public KeyspaceSettings withHz(int hz) {
        return with(copy -> copy.hz = Checks.between("hz", hz, 1, 500));
    }

    /** How much time goes into finding expired entries, from 1 to 10. */
    public int activeExpireEffort() {
        return values.activeExpireEffort;
    }

    public KeyspaceSettings withActiveExpireEffort(int effort) {
        return with(copy -> copy.activeExpireEffort = Checks.between("active-expire-effort", effort, 1, 10));
    }

    private KeyspaceSettings with(Consumer<Values> change) {
        Values copy = values.copy();
        change.accept(copy);
        return new KeyspaceSettings(copy);
    }

    private List<Object> all() {
        return List.of(maxmemory(), policy(), samples(), lfuLogFactor(), lfuDecayTime(), hz(), activeExpireEffort());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof KeyspaceSettings that && all().equals(that.all());
    }

    @Override
    public int hashCode() {
        return all().hashCode();
    }

    @Override
    public String toString() {
        return "maxmemory=%s, policy=%s, samples=%s, lfu-log-factor=%s, lfu-decay-time=%s, hz=%s, active-expire-effort=%s"
                .formatted(all().toArray());
    }
}
