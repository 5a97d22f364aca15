package dev.keyspace.redis.internal.tier;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.concurrent.atomic.LongAdder;

/** The meters of the shared tier. */
public final class TierMeters implements MeterBinder {
    private final RedisTier tier;

    public TierMeters(RedisTier tier) {
        this.tier = tier;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Gauge.builder("keyspace.shared.connected", tier, each -> each.link() == null ? 0 : 1)
                .description("1 while Redis is trusted, or else 0")
                .register(registry);
        Gauge.builder("keyspace.shared.pending", tier, RedisTier::pending)
                .description("The changes that have yet to reach Redis")
                .register(registry);
        count(registry, "flushes", "The times that all local copies were dropped", Tags.empty(), tier.flushes);
        String errors = "The commands that failed, and what could not be encoded or read";
        count(registry, "errors", errors, Tags.of("cache", "", "kind", "message"), tier.unreadableMessages);
        tier.observeCaches(shared -> {
            RedisCacheClient remote = shared.remote();
            Tags cache = Tags.of("cache", remote.cache());
            String gets = "The local misses that were looked up in Redis";
            count(registry, "gets", gets, cache.and("result", "hit"), remote.count(TierCounter.HITS));
            count(registry, "gets", gets, cache.and("result", "miss"), remote.count(TierCounter.MISSES));
            String invalidations = "The keys and clears announced between nodes";
            count(
                    registry,
                    "invalidations",
                    invalidations,
                    cache.and("direction", "sent"),
                    remote.count(TierCounter.SENT));
            count(
                    registry,
                    "invalidations",
                    invalidations,
                    cache.and("direction", "received"),
                    remote.count(TierCounter.RECEIVED));
            count(registry, "errors", errors, cache.and("kind", "command"), remote.count(TierCounter.FAILED_COMMANDS));
            count(registry, "errors", errors, cache.and("kind", "unreadable"), remote.count(TierCounter.UNREADABLE));
            count(registry, "errors", errors, cache.and("kind", "unencodable"), remote.count(TierCounter.UNENCODABLE));
        });
    }

    private static void count(MeterRegistry registry, String name, String description, Tags tags, LongAdder count) {
        FunctionCounter.builder("keyspace.shared." + name, count, LongAdder::sum)
                .description(description)
                .tags(tags)
                .register(registry);
    }
}
