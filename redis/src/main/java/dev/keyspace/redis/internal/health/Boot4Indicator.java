package dev.keyspace.redis.internal.health;

import dev.keyspace.redis.internal.tier.RedisTier;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/** The indicator for Boot 4. */
public final class Boot4Indicator implements HealthIndicator {
    private final RedisTier tier;

    public Boot4Indicator(RedisTier tier) {
        this.tier = tier;
    }

    @Override
    public Health health() {
        return Health.up().withDetails(tier.describe()).build();
    }
}
