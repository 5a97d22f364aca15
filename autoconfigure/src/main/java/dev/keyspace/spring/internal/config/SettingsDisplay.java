package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.log.Text;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Writes settings the way they would be typed, for the log and the endpoint. */
public final class SettingsDisplay {
    private SettingsDisplay() {}

    public static Map<String, Object> of(KeyspaceSettings settings) {
        Map<String, Object> shown = new LinkedHashMap<>();
        shown.put("maxmemory", size(settings.maxmemory()));
        shown.put("policy", settings.policy().toString());
        shown.put("samples", settings.samples());
        shown.put("lfu-log-factor", settings.lfuLogFactor());
        shown.put("lfu-decay-time", duration(settings.lfuDecayTime()));
        shown.put("hz", settings.hz());
        shown.put("active-expire-effort", settings.activeExpireEffort());
        return shown;
    }

    public static Map<String, Object> of(StartupSettings startup) {
        Map<String, Object> shown = new LinkedHashMap<>();
        shown.put("on-full", startup.throwWhenFull ? "throw" : "skip");
        shown.put("transaction-aware", startup.transactionAware);
        shown.put("heap-limit", percent(startup.heapLimit));
        shown.put("advisor.enabled", startup.advisor);
        if (startup.snapshotFile != null) {
            shown.put("snapshot.file", Text.line(startup.snapshotFile.toString()));
            shown.put("snapshot.interval", duration(startup.snapshotInterval));
        }
        return shown;
    }

    public static Map<String, Object> of(CacheSettings settings) {
        Map<String, Object> shown = new LinkedHashMap<>();
        shown.put("enabled", settings.enabled());
        shown.put("ttl", duration(settings.ttl()));
        shown.put("max-idle", duration(settings.maxIdle()));
        shown.put("null-ttl", duration(settings.nullTtl()));
        shown.put("ttl-jitter", percent(settings.ttlJitter()));
        shown.put("cache-null-values", settings.cacheNullValues());
        shown.put("maxmemory", size(settings.maxmemory()));
        shown.put("minmemory", size(settings.minmemory()));
        shown.put("max-entries", settings.maxEntries());
        shown.put("refresh-after", duration(settings.refreshAfter()));
        shown.put("refresh-in", settings.refreshInCaller() ? "caller" : "background");
        shown.put("retry-after", duration(settings.retryAfter()));
        shown.put("stale-if-error", duration(settings.staleIfError()));
        shown.put("stale-on", String.join(",", settings.staleOn()));
        shown.put("cost", settings.cost().isZero() ? "measured" : duration(settings.cost()));
        shown.put("store", settings.serialized() ? "serialized" : "reference");
        return shown;
    }

    /** To two decimals in the largest unit that fits. */
    public static String size(long bytes) {
        int power = Math.min(4, (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes | 1)) / 10);
        BigDecimal scaled =
                BigDecimal.valueOf(bytes).divide(BigDecimal.valueOf(1L << (10 * power)), 2, RoundingMode.DOWN);
        return scaled.stripTrailingZeros().toPlainString()
                + List.of("", "kb", "mb", "gb", "tb").get(power);
    }

    public static String duration(Duration duration) {
        if (duration.isZero()) {
            return "0";
        }
        return duration.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
    }

    private static String percent(double share) {
        return BigDecimal.valueOf(share).movePointRight(2).stripTrailingZeros().toPlainString() + "%";
    }
}
