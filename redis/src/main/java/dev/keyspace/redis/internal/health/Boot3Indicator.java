package dev.keyspace.redis.internal.health;

import dev.keyspace.redis.internal.tier.RedisTier;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;

/** The indicator for Boot 3. */
public final class Boot3Indicator implements HealthIndicator {
    private final RedisTier tier;

    public Boot3Indicator(RedisTier tier) {
        this.tier = tier;
    }

    @Override
    public Health health() {
        return Health.up().withDetails(tier.describe()).build();
    }
}
