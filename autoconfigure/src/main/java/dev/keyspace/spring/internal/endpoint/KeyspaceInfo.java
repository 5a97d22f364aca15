package dev.keyspace.spring.internal.endpoint;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Advice;
import dev.keyspace.CacheStats;
import dev.keyspace.EntryInfo;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.KeyspaceStats;
import dev.keyspace.RefusalReason;
import dev.keyspace.spring.internal.config.SettingsDisplay;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/** Describes a keyspace in maps, under the names of Redis's INFO where there is one. Looking changes nothing. */
final class KeyspaceInfo {
    private static final int SAMPLE = 1_000;
    private static final int SHOWN = 10;
    private static final int KEY_LENGTH = 100;
    private static final List<String> SUMMED = List.of(
            "keys",
            "expires",
            "keyspace_hits",
            "keyspace_misses",
            "puts",
            "evicted_keys",
            "expired_keys",
            "refused_writes",
            "stale_served",
            "time_saved_ms");

    private final Keyspace keyspace;
    private final boolean showKeys;

    KeyspaceInfo(Keyspace keyspace, boolean showKeys) {
        this.keyspace = keyspace;
        this.showKeys = showKeys;
    }

    Map<String, Object> overview(Map<String, Object> fixedSettings) {
        KeyspaceSettings settings = keyspace.settings();
        KeyspaceStats stats = keyspace.stats();
        List<Map<String, Object>> rows =
                keyspace.caches().stream().map(KeyspaceInfo::row).toList();
        Map<String, Object> inForce = SettingsDisplay.of(settings);
        inForce.putAll(fixedSettings);
        Map<String, Object> info = new LinkedHashMap<>();
        long used = stats.usedMemory();
        info.put("settings", inForce);
        info.put("used_memory", used);
        info.put("used_memory_human", SettingsDisplay.size(used));
        info.put("maxmemory", settings.maxmemory());
        info.put("maxmemory_human", SettingsDisplay.size(settings.maxmemory()));
        info.put("effective_maxmemory", stats.effectiveMaxmemory());
        info.put("maxmemory_policy", settings.policy().toString());
        SUMMED.forEach(name -> info.put(
                name,
                rows.stream()
                        .mapToLong(row -> (Long) row.getOrDefault(name, 0L))
                        .sum()));
        info.put("expired_stale_perc", Math.round(stats.expiredStaleRatio() * 10_000) / 100.0);
        info.put("expired_time_cap_reached_count", stats.expireTimeCapReached());
        info.put("expire_cycle_cpu_milliseconds", stats.expireCycleTime().toMillis());
        info.put("advisor", advice(settings.maxmemory()));
        info.put("caches", rows);
        return info;
    }

    Map<String, Object> details(KeyspaceCache<?, ?> cache, Map<String, Object> settings, Map<String, String> origins) {
        List<EntryInfo<?>> sample = new ArrayList<>(cache.sample(SAMPLE));
        Comparator<EntryInfo<?>> largest = Comparator.comparingLong(entry -> -entry.memoryUsage());
        Comparator<EntryInfo<?>> frequent =
                Comparator.comparingInt(entry -> -entry.frequency().orElse(0));
        Map<String, Object> details = row(cache);
        details.put("settings", settings);
        details.put("origins", origins);
        details.put("sampled", sample.size());
        details.put("largest", top(sample, largest));
        details.put("hottest", top(sample, frequent.thenComparing(EntryInfo::idleTime)));
        return details;
    }

    private static Map<String, Object> row(KeyspaceCache<?, ?> cache) {
        CacheStats stats = cache.stats();
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("name", cache.name());
        row.put("enabled", cache.settings().enabled());
        row.put("keys", stats.keys());
        row.put("expires", stats.expiringKeys());
        row.put("used_memory", stats.usedMemory());
        row.put("keyspace_hits", stats.hits());
        row.put("keyspace_misses", stats.misses());
        row.put("puts", stats.puts());
        row.put("evicted_keys", stats.evictedKeys());
        stats.evictionAge().ifPresent(age -> row.put("eviction_age_seconds", age.toSeconds()));
        row.put("expired_keys", stats.expiredKeys());
        row.put(
                "refused_writes",
                Arrays.stream(RefusalReason.values())
                        .mapToLong(stats::refusedWrites)
                        .sum());
        row.put("stale_served", stats.staleServed());
        row.put("unreadable_values", stats.unreadableValues());
        row.put("time_saved_ms", TimeUnit.MILLISECONDS.convert(stats.timeSaved()));
        stats.usualCost().ifPresent(cost -> row.put("usual_cost_ms", millis(cost)));
        return row;
    }

    private Map<String, Object> advice(long maxmemory) {
        Advice advice = keyspace.advice().orElse(null);
        if (advice == null) {
            return Map.of("status", "off");
        }
        Map<Double, Duration> times = advice.loadTimePerRead();
        List<Map<String, Object>> estimates = new ArrayList<>();
        advice.hitRatios()
                .forEach((factor, ratio) -> estimates.add(new TreeMap<>(Map.of(
                        "factor",
                        factor,
                        "maxmemory",
                        Math.round(factor * maxmemory),
                        "hit_ratio",
                        Math.round(ratio * 10_000) / 10_000.0,
                        "load_ms_per_read",
                        millis(requireNonNull(times.get(factor)))))));
        String status = maxmemory == 0 ? "no limit to vary" : estimates.isEmpty() ? "too little data" : "ok";
        return new TreeMap<>(Map.of("status", status, "samples", advice.samples(), "estimates", estimates));
    }

    private static double millis(Duration time) {
        return TimeUnit.MICROSECONDS.convert(time) / 1e3;
    }

    private List<Map<String, Object>> top(List<EntryInfo<?>> sample, Comparator<EntryInfo<?>> order) {
        return sample.stream().sorted(order).limit(SHOWN).map(this::describe).toList();
    }

    private Map<String, Object> describe(EntryInfo<?> entry) {
        Map<String, Object> described = new LinkedHashMap<>();
        if (showKeys) {
            described.put("key", text(entry.key()));
            if (!entry.tags().isEmpty()) {
                described.put(
                        "tags",
                        entry.tags().stream()
                                .limit(SHOWN)
                                .map(KeyspaceInfo::text)
                                .toList());
            }
        }
        described.put("size", entry.memoryUsage());
        entry.ttl().ifPresent(ttl -> described.put("ttl_ms", ttl.toMillis()));
        described.put("idle_seconds", entry.idleTime().toSeconds());
        entry.frequency().ifPresent(frequency -> described.put("frequency", frequency));
        return described;
    }

    private static String text(Object key) {
        try {
            String text = key.toString();
            return text.codePointCount(0, text.length()) <= KEY_LENGTH
                    ? text
                    : text.substring(0, text.offsetByCodePoints(0, KEY_LENGTH)) + "...";
        } catch (RuntimeException brokenToString) {
            return key.getClass().getName();
        }
    }
}
