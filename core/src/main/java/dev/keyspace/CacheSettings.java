package dev.keyspace;

import dev.keyspace.internal.expiry.Lifetime;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one cache, fixed when it is created. A duration or a cap of zero is none. Instances are immutable,
 * and each {@code with} method throws {@link IllegalArgumentException} for a value that is not allowed.
 */
public final class CacheSettings {
    private final Values values;

    private static final class Values implements Cloneable {
        Duration ttl = Duration.ZERO;
        Duration maxIdle = Duration.ZERO;

        @Nullable
        Duration nullTtl;

        double ttlJitter;
        boolean cacheNullValues = true;
        long maxmemory;
        long maxEntries;
        Duration refreshAfter = Duration.ZERO;
        boolean serialized;

        Values copy() {
            try {
                return (Values) clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }

    private CacheSettings(Values values) {
        this.values = values;
    }

    /** No expiry, no caps, and nulls are cached. */
    public static CacheSettings defaults() {
        return new CacheSettings(new Values());
    }

    /** An entry's life from its last write. */
    public Duration ttl() {
        return values.ttl;
    }

    public CacheSettings withTtl(Duration ttl) {
        return with(copy -> copy.ttl = Checks.notNegative("ttl", ttl));
    }

    /** An entry's life from its last read or write. */
    public Duration maxIdle() {
        return values.maxIdle;
    }

    public CacheSettings withMaxIdle(Duration maxIdle) {
        return with(copy -> copy.maxIdle = Checks.notNegative("max-idle", maxIdle));
    }

    /** The life of a cached null; the same as {@link #ttl} unless it was set. */
    public Duration nullTtl() {
        Duration nullTtl = values.nullTtl;
        return nullTtl == null ? values.ttl : nullTtl;
    }

    public CacheSettings withNullTtl(Duration nullTtl) {
        return with(copy -> copy.nullTtl = Checks.notNegative("null-ttl", nullTtl));
    }

    /** The largest share, from 0 to 1, by which a life is shortened at random. */
    public double ttlJitter() {
        return values.ttlJitter;
    }

    public CacheSettings withTtlJitter(double share) {
        Checks.require(share >= 0 && share <= 1, "ttl-jitter", "from 0% to 100%", share * 100 + "%");
        return with(copy -> copy.ttlJitter = share);
    }

    /** If false, writing null stores nothing and removes the key's old value. */
    public boolean cacheNullValues() {
        return values.cacheNullValues;
    }

    public CacheSettings withCacheNullValues(boolean cacheNullValues) {
        return with(copy -> copy.cacheNullValues = cacheNullValues);
    }

    /** This cache's cap in bytes inside the shared budget. */
    public long maxmemory() {
        return values.maxmemory;
    }

    public CacheSettings withMaxmemory(long bytes) {
        return with(copy -> copy.maxmemory = Checks.fitsHeap("maxmemory", bytes));
    }

    /** This cache's cap in entries. */
    public long maxEntries() {
        return values.maxEntries;
    }

    public CacheSettings withMaxEntries(long entries) {
        Checks.require(entries >= 0, "max-entries", "0 or more", entries);
        return with(copy -> copy.maxEntries = entries);
    }

    /** The age from which a read that brings a loader also reloads the entry in the background. */
    public Duration refreshAfter() {
        return values.refreshAfter;
    }

    public CacheSettings withRefreshAfter(Duration age) {
        return with(copy -> copy.refreshAfter = Checks.notNegative("refresh-after", age));
    }

    /** Whether values are kept as the {@link Codec}'s bytes, so that each read gets a copy of its own. */
    public boolean serialized() {
        return values.serialized;
    }

    public CacheSettings withSerialized(boolean serialized) {
        return with(copy -> copy.serialized = serialized);
    }

    Lifetime lifetime() {
        return new Lifetime(millis(ttl()), millis(nullTtl()), ttlJitter(), millis(maxIdle()), millis(refreshAfter()));
    }

    private static long millis(Duration duration) {
        long millis = Clock.toMillis(duration);
        return Clock.deadline(0, millis) == Clock.NEVER ? 0 : millis;
    }

    private CacheSettings with(Consumer<Values> change) {
        Values copy = values.copy();
        change.accept(copy);
        return new CacheSettings(copy);
    }

    private List<Object> all() {
        return List.of(
                ttl(),
                maxIdle(),
                nullTtl(),
                ttlJitter(),
                cacheNullValues(),
                maxmemory(),
                maxEntries(),
                refreshAfter(),
                serialized());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CacheSettings that && all().equals(that.all());
    }

    @Override
    public int hashCode() {
        return all().hashCode();
    }

    @Override
    public String toString() {
        return "ttl=%s, max-idle=%s, null-ttl=%s, ttl-jitter=%s, cache-null-values=%s, maxmemory=%s, max-entries=%s, refresh-after=%s, serialized=%s"
                .formatted(all().toArray());
    }
}
