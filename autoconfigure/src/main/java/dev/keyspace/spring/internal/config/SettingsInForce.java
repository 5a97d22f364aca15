package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/**
 * The settings in force, for Actuator's configprops endpoint. Boot generates the metadata for IDEs from this record. The
 * properties are not bound to it, for the reasons given in {@link PropertyScanner}.
 *
 * @param enabled Whether Keyspace provides the cache manager. With false, caching is left to Boot.
 * @param maxmemory Bytes for all caches together, such as 256mb. A percentage is of the maximum heap; 0 is no
 *     limit.
 * @param policy Which entries make way when memory is full.
 * @param samples Entries sampled for each eviction, from 1 to 64.
 * @param lfuLogFactor How reluctantly the LFU counter rises.
 * @param lfuDecayTime Idle time that takes one off the LFU counter. A bare number is minutes; 0 is never.
 * @param hz Background cycles a second, from 1 to 500.
 * @param activeExpireEffort How much time goes into finding expired entries, from 1 to 10.
 * @param onFull What a refused write does.
 * @param transactionAware Whether puts and evictions wait for the commit.
 * @param heapLimit The budget shrinks while the heap after a collection is fuller than this; 100% turns it
 *     off.
 * @param caches Settings by cache name, or by a pattern such as "[orders-*]". They fall back to keyspace.defaults. A
 *     name with a dot goes in brackets.
 */
@ConfigurationProperties(prefix = "keyspace", ignoreInvalidFields = true)
public record SettingsInForce(
        @DefaultValue("true") Boolean enabled,
        @DefaultValue("10%") String maxmemory,
        @DefaultValue("allkeys-adaptive") String policy,
        @DefaultValue("5") Integer samples,
        @DefaultValue("10") Integer lfuLogFactor,
        @DefaultValue("1") String lfuDecayTime,
        @DefaultValue("10") Integer hz,
        @DefaultValue("1") Integer activeExpireEffort,
        @DefaultValue("skip") String onFull,
        @DefaultValue("false") Boolean transactionAware,
        @DefaultValue("90%") String heapLimit,
        @Nullable Map<String, PerCache> caches,
        @DefaultValue PerCache defaults,
        @DefaultValue Advisor advisor,
        @DefaultValue Serialization serialization,
        @DefaultValue SnapshotFile snapshot,
        @DefaultValue Redis redis) {
    /**
     * The settings of one cache, or the defaults of all.
     *
     * @param enabled Whether the cache is on. With false, every read misses and nothing is stored.
     * @param ttl Life from the last write, with a unit; 0 is none.
     * @param maxIdle Life from the last access.
     * @param nullTtl Life of a cached null; the same as ttl unless set.
     * @param ttlJitter Each life is shortened by a random share up to this.
     * @param cacheNullValues Whether nulls are cached.
     * @param maxmemory Each cache's cap in bytes inside the shared budget.
     * @param minmemory Bytes below which other caches' writes do not push a cache. What it does not use, they may.
     * @param maxEntries Each cache's cap in entries.
     * @param refreshAfter An older entry is reloaded while it is still served.
     * @param refreshIn With caller, the one caller that finds an entry due reloads it on its own thread.
     * @param retryAfter The least time after a failed refresh, or a failure that an expired value covered, until that key
     *     is tried again.
     * @param staleIfError How long past its TTL an entry may be served when its method fails.
     * @param staleOn The exception classes that allow that, anywhere among the causes. The word outages stands for I/O,
     *     time-outs, lost database connections and HTTP 5xx.
     * @param cost What a miss costs, as a duration, instead of the measured time: for a paid or rate-limited
     *     source.
     * @param store How values are kept.
     * @param shared What other instances share through Redis.
     */
    public record PerCache(
            @DefaultValue("true") Boolean enabled,
            @Nullable String ttl,
            @Nullable String maxIdle,
            @Nullable String nullTtl,
            @DefaultValue("0%") String ttlJitter,
            @DefaultValue("true") Boolean cacheNullValues,
            @Nullable String maxmemory,
            @Nullable String minmemory,
            @Nullable Long maxEntries,
            @Nullable String refreshAfter,
            @DefaultValue("background") String refreshIn,
            @DefaultValue("5s") String retryAfter,
            @Nullable String staleIfError,
            @DefaultValue("outages") List<String> staleOn,
            @DefaultValue("measured") String cost,
            @DefaultValue("reference") String store,
            @DefaultValue("none") String shared) {}

    /**
     * The advisor.
     *
     * @param enabled Whether to estimate the hit ratio at other budgets.
     */
    public record Advisor(@DefaultValue("false") Boolean enabled) {}

    /**
     * The default codec.
     *
     * @param allowedPackages Packages whose classes may be read back, beside built-in value types; the application's
     *     by default.
     */
    public record Serialization(@Nullable List<String> allowedPackages) {}

    /**
     * Snapshots.
     *
     * @param file The file that is saved on shutdown and loaded at start-up; none turns that off.
     * @param interval How often the snapshot is also saved while running.
     */
    public record SnapshotFile(
            @Nullable String file, @Nullable String interval) {}

    /**
     * The shared tier.
     *
     * @param prefix What all Redis keys and the channel start with; the application's name by default.
     * @param timeout How long a caller waits for Redis.
     * @param localTtl The longest life of a local copy of a shared value.
     * @param loadWait How long a sync method waits for the load of another node before it loads for itself.
     */
    public record Redis(
            @Nullable String prefix,
            @DefaultValue("250ms") String timeout,
            @DefaultValue("5m") String localTtl,
            @DefaultValue("10s") String loadWait) {}

    public static SettingsInForce of(KeyspaceProperties properties, Optional<Keyspace> keyspace) {
        StartupSettings startup = properties.startup();
        Map<String, Object> shown =
                SettingsDisplay.of(keyspace.map(Keyspace::settings).orElse(properties.settings()));
        shown.putAll(SettingsDisplay.of(startup));
        shown.put("serialization.allowed-packages", String.join(",", startup.allowedPackages()));
        shown.put("redis.prefix", startup.redisPrefix);
        shown.put("redis.timeout", SettingsDisplay.duration(startup.redisTimeout));
        shown.put("redis.local-ttl", SettingsDisplay.duration(startup.redisLocalTtl));
        shown.put("redis.load-wait", SettingsDisplay.duration(startup.redisLoadWait));
        SettingsDisplay.of(properties.defaults()).forEach((name, value) -> shown.put("defaults." + name, value));
        shown.put("defaults.shared", properties.defaultSharing().toString());
        Map<String, CacheSettings> caches = new LinkedHashMap<>();
        properties.cacheNames().forEach(name -> caches.put(name, properties.cacheSettings(name)));
        CacheSettings defaults = properties.defaults();
        // The caches that a variable, a pattern or code is for have their names only once they are used.
        keyspace.stream()
                .flatMap(each -> each.caches().stream())
                .filter(cache -> caches.containsKey(cache.name())
                        || !properties.of(cache.name()).isEmpty()
                        || !cache.settings().equals(defaults)
                        || properties.sharing(cache.name()) != properties.defaultSharing())
                .forEach(cache -> caches.put(cache.name(), cache.settings()));
        for (Map.Entry<String, CacheSettings> each : caches.entrySet()) {
            String cache = each.getKey();
            String prefix = "caches[" + cache + "].";
            SettingsDisplay.of(each.getValue()).forEach((name, value) -> shown.put(prefix + name, value));
            shown.put(prefix + "shared", properties.sharing(cache).toString());
        }
        MapConfigurationPropertySource source = new MapConfigurationPropertySource();
        shown.forEach((name, value) -> source.put(PropertyScanner.PREFIX + "." + name, value));
        return new Binder(source).bindOrCreate(PropertyScanner.PREFIX, SettingsInForce.class);
    }
}
