package dev.keyspace;

import dev.keyspace.internal.settings.Checks;
import dev.keyspace.internal.settings.NamedValues;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one cache, fixed when it is created, except for {@link #enabled}. A duration or a cap of zero is none. Instances are immutable,
 * and each {@code with} method throws {@link IllegalArgumentException} for a value that is not allowed.
 */
public final class CacheSettings {
    private static final CacheSettings DEFAULTS = new CacheSettings(NamedValues.NONE, false)
            .with("ttl", Duration.ZERO)
            .withMaxIdle(Duration.ZERO)
            .with("null-ttl", Duration.ZERO)
            .withTtlJitter(0)
            .withCacheNullValues(true)
            .withMaxmemory(0)
            .withMaxEntries(0)
            .withRefreshAfter(Duration.ZERO)
            .withSerialized(false)
            .withCost(Duration.ZERO)
            .withRefreshInCaller(false)
            .withRetryAfter(Duration.ofSeconds(5))
            .withStaleIfError(Duration.ZERO)
            .withStaleOn(List.of("outages"))
            .withMinmemory(0)
            .withEnabled(true);

    private final NamedValues values;

    private final boolean ownNullTtl;

    private CacheSettings(NamedValues values, boolean ownNullTtl) {
        this.values = values;
        this.ownNullTtl = ownNullTtl;
    }

    /** No expiry, no caps, and nulls are cached. */
    public static CacheSettings defaults() {
        return DEFAULTS;
    }

    /** If false, every read misses and nothing is stored. {@link KeyspaceCache#setEnabled} changes it later. */
    public boolean enabled() {
        return values.get("enabled", Boolean.class);
    }

    public CacheSettings withEnabled(boolean enabled) {
        return with("enabled", enabled);
    }

    /** An entry's life from its last write. */
    public Duration ttl() {
        return values.get("ttl", Duration.class);
    }

    public CacheSettings withTtl(Duration ttl) {
        CacheSettings changed = with("ttl", Checks.notNegative("ttl", ttl));
        return ownNullTtl ? changed : changed.with("null-ttl", ttl);
    }

    /** An entry's life from its last read or write. */
    public Duration maxIdle() {
        return values.get("max-idle", Duration.class);
    }

    public CacheSettings withMaxIdle(Duration maxIdle) {
        return with("max-idle", Checks.notNegative("max-idle", maxIdle));
    }

    /** The life of a cached null; the same as {@link #ttl} unless it was set. */
    public Duration nullTtl() {
        return values.get("null-ttl", Duration.class);
    }

    public CacheSettings withNullTtl(Duration nullTtl) {
        return new CacheSettings(values.with("null-ttl", Checks.notNegative("null-ttl", nullTtl)), true);
    }

    /** The largest share, from 0 to 1, by which a life is shortened at random. */
    public double ttlJitter() {
        return values.get("ttl-jitter", Double.class);
    }

    public CacheSettings withTtlJitter(double share) {
        Checks.require(share >= 0 && share <= 1, "ttl-jitter", "from 0% to 100%", share * 100 + "%");
        return with("ttl-jitter", share);
    }

    /** If false, writing null stores nothing and removes the key's old value. */
    public boolean cacheNullValues() {
        return values.get("cache-null-values", Boolean.class);
    }

    public CacheSettings withCacheNullValues(boolean cacheNullValues) {
        return with("cache-null-values", cacheNullValues);
    }

    /** This cache's cap in bytes inside the shared budget. */
    public long maxmemory() {
        return values.get("maxmemory", Long.class);
    }

    public CacheSettings withMaxmemory(long bytes) {
        return with("maxmemory", Checks.fitsHeap("maxmemory", bytes));
    }

    /**
     * The bytes below which other caches' writes do not push this cache. What it does not use, they may. If the values of all caches
     * add up to more than the budget, they shrink in proportion. A cache cannot be created with more than its own {@link #maxmemory}.
     */
    public long minmemory() {
        return values.get("minmemory", Long.class);
    }

    public CacheSettings withMinmemory(long bytes) {
        return with("minmemory", Checks.fitsHeap("minmemory", bytes));
    }

    /** This cache's cap in entries. */
    public long maxEntries() {
        return values.get("max-entries", Long.class);
    }

    public CacheSettings withMaxEntries(long entries) {
        Checks.require(entries >= 0, "max-entries", "0 or more", entries);
        return with("max-entries", entries);
    }

    /** The age from which a read that brings a loader also reloads the entry. */
    public Duration refreshAfter() {
        return values.get("refresh-after", Duration.class);
    }

    public CacheSettings withRefreshAfter(Duration age) {
        return with("refresh-after", Checks.notNegative("refresh-after", age));
    }

    /** Whether the one caller that finds an entry due reloads it on its own thread, instead of in the background. */
    public boolean refreshInCaller() {
        return values.get("refresh-in-caller", Boolean.class);
    }

    public CacheSettings withRefreshInCaller(boolean inCaller) {
        return with("refresh-in-caller", inCaller);
    }

    /** The least time after a failed refresh, or a failure that an expired value covered, until that key is tried again; five seconds by default. */
    public Duration retryAfter() {
        return values.get("retry-after", Duration.class);
    }

    public CacheSettings withRetryAfter(Duration pause) {
        return with("retry-after", Checks.notNegative("retry-after", pause));
    }

    /** How long past its deadline a value is kept, for a caller whose loader fails in a way that {@link #staleOn} names. */
    public Duration staleIfError() {
        return values.get("stale-if-error", Duration.class);
    }

    public CacheSettings withStaleIfError(Duration time) {
        return with("stale-if-error", Checks.notNegative("stale-if-error", time));
    }

    /**
     * The names of the exception classes that allow an expired value, with their subclasses and anywhere among the causes. The word
     * {@code outages}, which is the default, stands for I/O, time-outs, lost database connections and HTTP 5xx.
     */
    @SuppressWarnings("unchecked")
    public List<String> staleOn() {
        return values.get("stale-on", List.class);
    }

    public CacheSettings withStaleOn(List<String> classNames) {
        Checks.require(!classNames.isEmpty(), "stale-on", "at least one class name, or outages", classNames);
        return with("stale-on", List.copyOf(classNames));
    }

    /** Whether values are kept as the {@link Codec}'s bytes, so that each read gets a copy of its own. */
    public boolean serialized() {
        return values.get("serialized", Boolean.class);
    }

    public CacheSettings withSerialized(boolean serialized) {
        return with("serialized", serialized);
    }

    /** What a miss costs, instead of the time that is measured: for a source that is paid for or rate-limited. */
    public Duration cost() {
        return values.get("cost", Duration.class);
    }

    public CacheSettings withCost(Duration cost) {
        return with("cost", Checks.notNegative("cost", cost));
    }

    private CacheSettings with(String name, Object value) {
        return new CacheSettings(values.with(name, value), ownNullTtl);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CacheSettings that && values.equals(that.values);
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
