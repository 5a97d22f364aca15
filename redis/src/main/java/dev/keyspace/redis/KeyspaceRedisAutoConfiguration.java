package dev.keyspace.redis;

import dev.keyspace.redis.internal.link.TierClient;
import dev.keyspace.redis.internal.tier.RedisTier;
import dev.keyspace.redis.internal.tier.TierMeters;
import dev.keyspace.redis.internal.tier.TierSettings;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.internal.spi.SharingProperties;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;

/** Adds the shared tier if any cache has the setting {@code shared}. */
@AutoConfiguration(
        after = KeyspaceAutoConfiguration.class,
        beforeName = {
            "org.springframework.boot.actuate.autoconfigure.data.redis.RedisHealthContributorAutoConfiguration",
            "org.springframework.boot.actuate.autoconfigure.data.redis.RedisReactiveHealthContributorAutoConfiguration",
            "org.springframework.boot.data.redis.autoconfigure.health.DataRedisHealthContributorAutoConfiguration",
            "org.springframework.boot.data.redis.autoconfigure.health.DataRedisReactiveHealthContributorAutoConfiguration"
        })
@ConditionalOnBean(SharingProperties.class)
@ImportRuntimeHints(TierClient.Hints.class)
public final class KeyspaceRedisAutoConfiguration {
    /**
     * Boot's indicator reports the whole application as down when Redis is, and backs off for a bean of this name. Ours
     * takes the name unless the application has asked for Boot's.
     */
    private static final String BOOTS_INDICATOR = "redisHealthIndicator";

    private static final String OUR_INDICATOR = "keyspaceHealthIndicator";
    private static final String BOOTS_SWITCH = "management.health.redis.enabled";

    @Bean
    RedisTier keyspaceRedisTier(SharingProperties properties, ApplicationContext context) {
        return new RedisTier(TierSettings.of(properties, context), context);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    static class Meters {
        @Bean
        MeterBinder keyspaceSharedMeters(RedisTier tier) {
            return new TierMeters(tier);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
    static class Boot3Health {
        @Bean({OUR_INDICATOR, BOOTS_INDICATOR})
        @ConditionalOnProperty(name = BOOTS_SWITCH, havingValue = "false", matchIfMissing = true)
        @ConditionalOnMissingBean(name = BOOTS_INDICATOR)
        HealthIndicator insteadOfBoots(RedisTier tier) {
            return besideBoots(tier);
        }

        @Bean(OUR_INDICATOR)
        @ConditionalOnMissingBean(name = OUR_INDICATOR)
        HealthIndicator besideBoots(RedisTier tier) {
            return () -> Health.up().withDetails(tier.describe()).build();
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
    static class Boot4Health {
        @Bean({OUR_INDICATOR, BOOTS_INDICATOR})
        @ConditionalOnProperty(name = BOOTS_SWITCH, havingValue = "false", matchIfMissing = true)
        @ConditionalOnMissingBean(name = BOOTS_INDICATOR)
        org.springframework.boot.health.contributor.HealthIndicator insteadOfBoots(RedisTier tier) {
            return besideBoots(tier);
        }

        @Bean(OUR_INDICATOR)
        @ConditionalOnMissingBean(name = OUR_INDICATOR)
        org.springframework.boot.health.contributor.HealthIndicator besideBoots(RedisTier tier) {
            return () -> org.springframework.boot.health.contributor.Health.up()
                    .withDetails(tier.describe())
                    .build();
        }
    }
}
