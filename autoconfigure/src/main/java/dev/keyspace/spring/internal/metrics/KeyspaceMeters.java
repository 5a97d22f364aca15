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
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.BaseUnits;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.springframework.util.StringUtils;

/**
 * The meters of one manager in one registry, and those of each cache from the moment it exists.
 *
 * <p>Prometheus drops a meter whose tag names differ from those of another with its name. So a registry's second keyspace cannot
 * just add a tag: it puts its manager's name into the tag {@code cache}, and the meters without that tag get other names.
 */
final class KeyspaceMeters {
    private static final String SUFFIX = "cacheManager";
    private static final String MANAGER = "cache.manager";

    private final KeyspaceCacheManager manager;
    private final MeterRegistry registry;
    private final boolean first;
    private final String managerTag;

    KeyspaceMeters(String beanName, KeyspaceCacheManager manager, MeterRegistry registry) {
        this.manager = manager;
        this.registry = registry;
        this.first = registry.find("keyspace.maxmemory").gauge() == null;
        // Boot's rule for the tag, so that dashboards survive a change of provider.
        boolean suffixed = beanName.length() > SUFFIX.length() && StringUtils.endsWithIgnoreCase(beanName, SUFFIX);
        String plain = suffixed ? beanName.substring(0, beanName.length() - SUFFIX.length()) : beanName;
        String tag = plain;
        for (int number = 2;
                !first
                        && (tag.equals(SUFFIX)
                                || registry.getMeters().stream()
                                        .map(meter -> meter.getId().getTag(MANAGER))
                                        .anyMatch(tag::equals));
                number++) {
            tag = plain + number;
        }
        this.managerTag = tag;
    }

    private String name(String rest) {
        return (first ? "keyspace." : "keyspace.other.") + rest;
    }

    private String cacheTag(String cache) {
        return first ? cache : managerTag + "/" + cache;
    }

    /** Takes the meters out, so that a registry which outlives the application context can serve the next. */
    void remove() {
        Set<String> caches = manager.keyspace().caches().stream()
                .map(cache -> cacheTag(cache.name()))
                .collect(Collectors.toSet());
        for (Meter meter : registry.getMeters()) {
            Meter.Id id = meter.getId();
            boolean ours = id.getName().startsWith("keyspace.") && !id.getName().startsWith("keyspace.shared.");
            boolean own = id.getTag(MANAGER) != null
                    ? managerTag.equals(id.getTag(MANAGER))
                            && (ours || id.getName().startsWith("cache."))
                    : ours && (id.getTag("cache") == null ? first : caches.contains(id.getTag("cache")));
            if (own) {
                registry.remove(meter);
            }
        }
    }

    void register() {
        Keyspace keyspace = manager.keyspace();
        KeyspaceStats stats = keyspace.stats();
        Tags tags = first ? Tags.empty() : Tags.of(MANAGER, managerTag);
        Gauge.builder(name("maxmemory"), keyspace, k -> k.settings().maxmemory())
                .description("The budget of all caches together; 0 is no limit")
                .baseUnit(BaseUnits.BYTES)
                .tags(tags)
                .register(registry);
        Gauge.builder(name("effective.maxmemory"), stats, KeyspaceStats::effectiveMaxmemory)
                .description("The budget in force, which is below maxmemory while the heap is too full")
                .baseUnit(BaseUnits.BYTES)
                .tags(tags)
                .register(registry);
        Gauge.builder(name("expired.stale.ratio"), stats, KeyspaceStats::expiredStaleRatio)
                .description("The estimated share of entries with a deadline that have expired but still hold memory")
                .tags(tags)
                .register(registry);
        FunctionCounter.builder(name("expire.cycle.time"), stats, s -> seconds(s.expireCycleTime()))
                .description("The time spent in active expiry")
                .baseUnit("seconds")
                .tags(tags)
                .register(registry);
        FunctionCounter.builder(name("expire.time.cap.reached"), stats, KeyspaceStats::expireTimeCapReached)
                .description("The expiry cycles that ran out of time")
                .tags(tags)
                .register(registry);
        for (double factor : keyspace.advice().isPresent() ? Internals.ADVISOR_FACTORS : List.<Double>of()) {
            Gauge.builder(
                            name("advisor.hit.ratio"),
                            keyspace,
                            k -> k.advice().orElseThrow().hitRatios().getOrDefault(factor, Double.NaN))
                    .description(
                            "The estimated hit ratio at a multiple of maxmemory; NaN while there is too little data")
                    .tag(
                            "factor",
                            BigDecimal.valueOf(factor).stripTrailingZeros().toPlainString())
                    .tags(tags)
                    .register(registry);
        }
        keyspace.observeCaches(this::bind);
    }

    private void bind(KeyspaceCache<?, ?> cache) {
        CacheStats stats = cache.stats();
        Tags tags = Tags.of("cache", cacheTag(cache.name()));
        new StandardMeters(stats, cache.name(), managerTag).bindTo(registry);
        Gauge.builder("keyspace.evicted.keys", stats, CacheStats::evictedKeys)
                .description("The entries evicted to make room")
                .tags(tags)
                .register(registry);
        Gauge.builder(
                        "keyspace.eviction.age",
                        stats,
                        s -> s.evictionAge().map(KeyspaceMeters::seconds).orElse(Double.NaN))
                .description(
                        "How long recently evicted entries had been idle; NaN after five minutes without an eviction")
                .baseUnit("seconds")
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
        FunctionCounter.builder("keyspace.stale.served", stats, CacheStats::staleServed)
                .description("The expired values that were served in place of a method's failure")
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
