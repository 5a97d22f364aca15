package dev.keyspace.spring.internal.metrics;

import dev.keyspace.CacheStats;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceStats;
import dev.keyspace.RefusalReason;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.cache.SpringCache;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.springframework.util.StringUtils;

/** Registers the meters of a manager, and those of each cache from the moment it exists. */
public final class KeyspaceMeters implements MeterBinder {
    private static final String SUFFIX = "cacheManager";

    private final KeyspaceCacheManager manager;
    private final String managerTag;

    public KeyspaceMeters(String beanName, KeyspaceCacheManager manager) {
        this.manager = manager;
        // Boot's rule for the tag, so that dashboards survive a change of provider.
        boolean suffixed = beanName.length() > SUFFIX.length() && StringUtils.endsWithIgnoreCase(beanName, SUFFIX);
        this.managerTag = suffixed ? beanName.substring(0, beanName.length() - SUFFIX.length()) : beanName;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Keyspace keyspace = manager.keyspace();
        KeyspaceStats stats = keyspace.stats();
        Gauge.builder("keyspace.maxmemory", keyspace, k -> k.settings().maxmemory())
                .description("The budget of all caches together; 0 is no limit")
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        Gauge.builder("keyspace.effective.maxmemory", stats, KeyspaceStats::effectiveMaxmemory)
                .description("The budget in force, which is below maxmemory while the heap is too full")
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        Gauge.builder("keyspace.expired.stale.ratio", stats, KeyspaceStats::expiredStaleRatio)
                .description("The estimated share of entries with a deadline that have expired but still hold memory")
                .register(registry);
        FunctionCounter.builder("keyspace.expire.cycle.time", stats, s -> seconds(s.expireCycleTime()))
                .description("The time spent in active expiry")
                .baseUnit("seconds")
                .register(registry);
        FunctionCounter.builder("keyspace.expire.time.cap.reached", stats, KeyspaceStats::expireTimeCapReached)
                .description("The expiry cycles that ran out of time")
                .register(registry);
        for (double factor : keyspace.advice().isPresent() ? Internals.ADVISOR_FACTORS : List.<Double>of()) {
            Gauge.builder(
                            "keyspace.advisor.hit.ratio",
                            keyspace,
                            k -> k.advice().orElseThrow().hitRatios().getOrDefault(factor, Double.NaN))
                    .description(
                            "The estimated hit ratio at a multiple of maxmemory; NaN while there is too little data")
                    .tag(
                            "factor",
                            BigDecimal.valueOf(factor).stripTrailingZeros().toPlainString())
                    .register(registry);
        }
        keyspace.observeCaches(cache -> bind(cache, registry));
    }

    private void bind(KeyspaceCache<?, ?> cache, MeterRegistry registry) {
        CacheStats stats = cache.stats();
        Tags tags = Tags.of("cache", cache.name());
        new StandardMeters(stats, cache.name(), managerTag).bindTo(registry);
        Gauge.builder("keyspace.evicted.keys", stats, CacheStats::evictedKeys)
                .description("The entries evicted to make room")
                .tags(tags)
                .register(registry);
        Gauge.builder("keyspace.expired.keys", stats, CacheStats::expiredKeys)
                .description("The entries removed because their deadline had passed")
                .tags(tags)
                .register(registry);
        Gauge.builder("keyspace.used.memory", stats, CacheStats::usedMemory)
                .description("The memory of keys, values and the cache's overhead")
                .baseUnit(BaseUnits.BYTES)
                .tags(tags)
                .register(registry);
        Gauge.builder("keyspace.expiring.keys", stats, CacheStats::expiringKeys)
                .description("The entries that have a deadline")
                .tags(tags)
                .register(registry);
        for (RefusalReason reason : RefusalReason.values()) {
            FunctionCounter.builder("keyspace.refused.writes", stats, s -> s.refusedWrites(reason))
                    .description("The writes that were not stored")
                    .tags(tags.and("reason", reason.toString()))
                    .register(registry);
        }
        FunctionCounter.builder("keyspace.time.saved", stats, s -> seconds(s.timeSaved()))
                .description("The time that hits have saved: the cost of the entries that were hit")
                .baseUnit("seconds")
                .tags(tags)
                .register(registry);
        FunctionCounter.builder("keyspace.unreadable.values", stats, CacheStats::unreadableValues)
                .description("The serialized values that could not be decoded, and counted as misses")
                .tags(tags)
                .register(registry);
        Timer succeeded = loads(tags, "success", registry);
        Timer failed = loads(tags, "failure", registry);
        manager.getCache(cache.name());
        if (Internals.access(cache).adapter().get() instanceof SpringCache adapter) {
            adapter.loadTimes()
                    .add((success, nanos) -> (success ? succeeded : failed).record(nanos, TimeUnit.NANOSECONDS));
        }
    }

    private static Timer loads(Tags tags, String result, MeterRegistry registry) {
        return Timer.builder("keyspace.loads")
                .description("The loads and refreshes of sync = true methods")
                .tags(tags.and("result", result))
                .register(registry);
    }

    private static double seconds(Duration time) {
        return time.toSeconds() + time.toNanosPart() / 1e9;
    }
}
