package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.internal.transaction.Transactions;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** The table of all properties. Ranges are checked by core's settings, which the entries here call. */
final class PropertyTable {
    static final String SNAPSHOT_FILE = "snapshot.file";

    private static final String SIZE = "a size up to the maximum heap, such as 256mb, 1.5gb or 25%; 0 is no limit";
    private static final String DURATION = "a duration such as 500ms, 30s, 10m, 2h or 1d; 0 is none";
    private static final String FLAG = "true or false";

    static final Setting<KeyspaceSettings> MAXMEMORY =
            Setting.of("maxmemory", SIZE, ValueParsers::size, KeyspaceSettings::withMaxmemory);

    /** Those that can change while the application runs. */
    static final List<Setting<KeyspaceSettings>> LIVE = List.of(
            MAXMEMORY,
            Setting.of(
                            "policy",
                            String.join(", ", ValueParsers.policyNames()),
                            ValueParsers::policy,
                            KeyspaceSettings::withPolicy)
                    .alias("maxmemory-policy"),
            Setting.of("samples", "1 to 64", ValueParsers::integer, KeyspaceSettings::withSamples)
                    .alias("maxmemory-samples"),
            Setting.of("lfu-log-factor", "0 or more", ValueParsers::integer, KeyspaceSettings::withLfuLogFactor),
            Setting.of(
                    "lfu-decay-time",
                    "a number of minutes, or a duration such as 30s; 0 is never",
                    ValueParsers::minutes,
                    KeyspaceSettings::withLfuDecayTime),
            Setting.of("hz", "1 to 500", ValueParsers::integer, KeyspaceSettings::withHz),
            Setting.of(
                    "active-expire-effort",
                    "1 to 10",
                    ValueParsers::integer,
                    KeyspaceSettings::withActiveExpireEffort));

    static final Setting<StartupSettings> ENABLED =
            fixed("enabled", FLAG, ValueParsers::flag, (to, on) -> to.enabled = on);

    static final List<Setting<StartupSettings>> FIXED = List.of(
            ENABLED,
            fixed(
                    "serialization.allowed-packages",
                    "package names, such as com.example.shop",
                    ValueParsers::packages,
                    (to, names) -> to.allowedPackages = names),
            fixed(SNAPSHOT_FILE, "the path of a file, or none", ValueParsers::file, (to, file) -> {
                to.snapshotFile = file.orElse(null);
                to.snapshotsOff = file.isEmpty();
            }),
            fixed(
                    "snapshot.interval",
                    DURATION,
                    ValueParsers::duration,
                    (to, interval) -> to.snapshotInterval = interval),
            fixed(
                    "redis.prefix",
                    "any text that no other application uses",
                    ValueParsers::text,
                    (to, prefix) -> to.redisPrefix = prefix),
            fixed(
                    "redis.timeout",
                    "a duration from 1ms to 1m",
                    text -> ValueParsers.positive(text, Duration.ofMinutes(1)),
                    (to, timeout) -> to.redisTimeout = timeout),
            fixed(
                    "redis.local-ttl",
                    "a duration from 1ms to 365d",
                    text -> ValueParsers.positive(text, Duration.ofDays(365)),
                    (to, ttl) -> to.redisLocalTtl = ttl),
            fixed("redis.load-wait", DURATION, ValueParsers::duration, (to, wait) -> {
                if (wait.compareTo(Duration.ofMinutes(5)) > 0) {
                    throw new IllegalArgumentException("it must be at most 5m");
                }
                to.redisLoadWait = wait;
            }),
            fixed("advisor.enabled", FLAG, ValueParsers::flag, (to, on) -> to.advisor = on),
            fixed(
                    "on-full",
                    "skip or throw",
                    text -> ValueParsers.choice(text, List.of("skip", "throw")),
                    (to, choice) -> to.throwWhenFull = choice.equals("throw")),
            fixed(
                    "transaction-aware",
                    FLAG + "; true needs the dependency org.springframework:spring-tx",
                    ValueParsers::flag,
                    (to, on) -> {
                        if (on && !Transactions.areAvailable()) {
                            throw new IllegalArgumentException("spring-tx is not on the class path");
                        }
                        to.transactionAware = on;
                    }),
            fixed("heap-limit", "a percentage such as 90%; 100% turns it off", ValueParsers::share, (to, share) -> {
                Keyspace.builder().heapLimit(share);
                to.heapLimit = share;
            }));

    /** The one setting of a cache that can change while the application runs. */
    static final Setting<CacheSettings> CACHE_ENABLED =
            Setting.of("enabled", FLAG, ValueParsers::flag, CacheSettings::withEnabled);

    static final List<Setting<CacheSettings>> PER_CACHE = List.of(
            CACHE_ENABLED,
            Setting.of("ttl", DURATION, ValueParsers::duration, CacheSettings::withTtl),
            Setting.of("max-idle", DURATION, ValueParsers::duration, CacheSettings::withMaxIdle),
            Setting.of("null-ttl", DURATION, ValueParsers::duration, CacheSettings::withNullTtl),
            Setting.of("ttl-jitter", "0% to 100%", ValueParsers::share, CacheSettings::withTtlJitter),
            Setting.of("cache-null-values", FLAG, ValueParsers::flag, CacheSettings::withCacheNullValues),
            Setting.of("maxmemory", SIZE, ValueParsers::size, CacheSettings::withMaxmemory),
            Setting.of("minmemory", "a size such as 16mb; 0 is none", ValueParsers::size, CacheSettings::withMinmemory),
            Setting.of(
                    "max-entries", "a whole number; 0 is no limit", ValueParsers::count, CacheSettings::withMaxEntries),
            Setting.of("refresh-after", DURATION, ValueParsers::duration, CacheSettings::withRefreshAfter),
            Setting.of(
                    "refresh-in",
                    "background or caller",
                    text -> ValueParsers.choice(text, List.of("background", "caller"))
                            .equals("caller"),
                    CacheSettings::withRefreshInCaller),
            Setting.of("retry-after", DURATION, ValueParsers::duration, CacheSettings::withRetryAfter),
            Setting.of("stale-if-error", DURATION, ValueParsers::duration, CacheSettings::withStaleIfError),
            Setting.of(
                    "stale-on",
                    "outages, or exception classes such as java.io.IOException, or both",
                    ValueParsers::exceptions,
                    CacheSettings::withStaleOn),
            Setting.of(
                    "cost",
                    "measured, or a duration such as 200ms or 2s",
                    text -> text.strip().equalsIgnoreCase("measured") ? Duration.ZERO : ValueParsers.duration(text),
                    CacheSettings::withCost),
            Setting.of(
                    "store",
                    "reference or serialized",
                    text -> ValueParsers.choice(text, List.of("reference", "serialized"))
                            .equals("serialized"),
                    CacheSettings::withSerialized));

    /** Per cache too, but unknown to core. */
    static final Setting<Sharing> SHARED = Setting.of(
            "shared",
            "none, invalidate or values",
            text -> Sharing.valueOf(ValueParsers.choice(text, List.of("none", "invalidate", "values"))
                    .toUpperCase(Locale.ROOT)),
            (inherited, own) -> own);

    private PropertyTable() {}

    static List<Setting<?>> global() {
        return Stream.<Setting<?>>concat(LIVE.stream(), FIXED.stream()).toList();
    }

    static List<Setting<?>> perCache() {
        return Stream.<Setting<?>>concat(PER_CACHE.stream(), Stream.of(SHARED)).toList();
    }

    static boolean isPerCache(String typed) {
        return isAmong(typed, perCache());
    }

    static boolean isAmong(String typed, List<? extends Setting<?>> settings) {
        return settings.stream().anyMatch(setting -> setting.spelling(typed).isPresent());
    }

    static boolean isSection(String typed) {
        return Set.of("", "caches", "defaults").contains(typed)
                || global().stream().anyMatch(setting -> setting.name().startsWith(typed + "."));
    }

    static List<String> names(List<? extends Setting<?>> settings) {
        return settings.stream().map(Setting::name).toList();
    }

    /** The full names of all properties but those of named caches. */
    static List<String> propertyNames() {
        return Stream.concat(
                        global().stream()
                                .flatMap(setting ->
                                        Stream.concat(Stream.of(setting.name()), setting.aliases().stream())),
                        names(perCache()).stream().map(name -> "defaults." + name))
                .map(name -> PropertyScanner.PREFIX + "." + name)
                .toList();
    }

    static <T> T apply(List<Setting<T>> settings, T initial, List<PropertyPath> paths) {
        T result = initial;
        for (Setting<T> setting : settings) {
            result = setting.apply(result, paths);
        }
        return result;
    }

    private static <V> Setting<StartupSettings> fixed(
            String name, String allowed, Function<String, V> parse, BiConsumer<StartupSettings, V> set) {
        return Setting.of(name, allowed, parse, (StartupSettings startup, V value) -> {
            set.accept(startup, value);
            return startup;
        });
    }
}
