package dev.keyspace.redis;

import dev.keyspace.redis.internal.link.TierClient;
import dev.keyspace.redis.internal.tier.RedisTier;
import dev.keyspace.redis.internal.tier.TierMeters;
import dev.keyspace.redis.internal.tier.TierSettings;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.internal.spi.SharingProperties;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.type.AnnotatedTypeMetadata;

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
     * takes the name unless the application has asked for Boot's, by its switch or in a health group.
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

    /** Boot does not start if a health group includes or excludes an indicator that is not there. */
    static final class NoGroupNamesRedis implements Condition {
        record Group(
                @DefaultValue List<String> include,
                @DefaultValue List<String> exclude) {}

        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return Binder.get(context.getEnvironment())
                    .bind("management.endpoint.health.group", Bindable.mapOf(String.class, Group.class))
                    .orElse(Map.of())
                    .values()
                    .stream()
                    .flatMap(group -> Stream.concat(group.include.stream(), group.exclude.stream()))
                    .noneMatch(name -> name.equals("redis") || name.startsWith("redis/"));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
    static class Boot3Health {
        @Bean({OUR_INDICATOR, BOOTS_INDICATOR})
        @ConditionalOnProperty(name = BOOTS_SWITCH, havingValue = "false", matchIfMissing = true)
        @ConditionalOnMissingBean(name = BOOTS_INDICATOR)
        @Conditional(NoGroupNamesRedis.class)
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
        @Conditional(NoGroupNamesRedis.class)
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
