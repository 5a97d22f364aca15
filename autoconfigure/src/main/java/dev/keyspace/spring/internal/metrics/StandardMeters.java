package dev.keyspace.spring.internal.metrics;

import dev.keyspace.CacheStats;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;

/** Micrometer's common cache meters. Prometheus drops them beside another provider's unless the tags are the same. */
final class StandardMeters extends CacheMeterBinder<CacheStats> {
    private final CacheStats stats;

    StandardMeters(CacheStats stats, String cache, String manager) {
        super(stats, cache, Tags.of("name", cache, "cache.manager", manager));
        this.stats = stats;
    }

    @Override
    protected Long size() {
        return stats.keys();
    }

    @Override
    protected long hitCount() {
        return stats.hits();
    }

    @Override
    protected Long missCount() {
        return stats.misses();
    }

    @Override
    protected Long evictionCount() {
        return stats.evictedKeys();
    }

    @Override
    protected long putCount() {
        return stats.puts();
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
        // Those have other tags, and are in KeyspaceMeters.
    }
}
