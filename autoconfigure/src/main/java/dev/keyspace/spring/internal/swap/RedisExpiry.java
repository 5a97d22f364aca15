package dev.keyspace.spring.internal.swap;

import dev.keyspace.CacheSettings;
import dev.keyspace.spring.internal.swap.ProviderExpiry.Reading;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.data.redis.cache.FixedDurationTtlFunction;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheManager.RedisCacheManagerBuilder;

/** Reads the expiry that Boot would have given a {@code RedisCacheManager}. */
final class RedisExpiry {
    private static final String PROPERTY = "spring.cache.redis.time-to-live";
    private static final String CONFIGURATION = "org.springframework.data.redis.cache.RedisCacheConfiguration";

    private RedisExpiry() {}

    static ProviderExpiry read(ProviderBeans beans, List<String> warnings) {
        ProviderExpiry found = new ProviderExpiry();
        Duration ttl =
                Binder.get(beans.environment()).bind(PROPERTY, Duration.class).orElse(Duration.ZERO);
        found.setDefaults(new Reading(PROPERTY, ProviderExpiry.lives(life(ttl), null)));
        if (beans.isPresent(CONFIGURATION)) {
            found.attempt(beans.describe(CONFIGURATION), () -> FromBeans.read(beans, ttl, found, warnings));
        }
        return found;
    }

    /** To Redis, a TTL of zero or less is none. */
    private static @Nullable Duration life(Duration ttl) {
        return ttl.compareTo(Duration.ZERO) > 0 ? ttl : null;
    }

    /** The part that needs Spring Data Redis. Its builder has no connection factory, and builds nothing. */
    private static final class FromBeans {
        static void read(ProviderBeans beans, Duration ttl, ProviderExpiry found, List<String> warnings) {
            String[] types = ProviderBeans.customizer("RedisCacheManagerBuilder");
            String customizers = beans.describe(types);
            String bean = beans.describe(CONFIGURATION);
            if (bean.isEmpty() && customizers.isEmpty()) {
                return;
            }
            RedisCacheConfiguration initial = bean.isEmpty()
                    ? RedisCacheConfiguration.defaultCacheConfig().entryTtl(ttl)
                    : beans.factory().getBean(RedisCacheConfiguration.class);
            String initialSource = bean.isEmpty() ? PROPERTY : bean;
            RedisCacheManagerBuilder builder = RedisCacheManager.builder()
                    .cacheDefaults(initial)
                    .initialCacheNames(Set.copyOf(beans.cacheNames()));
            found.attempt(customizers, () -> beans.customize(types, builder));
            for (String cache : builder.getConfiguredCaches()) {
                RedisCacheConfiguration own =
                        builder.getCacheConfigurationFor(cache).orElseThrow();
                found.put(cache, new Reading(own.equals(initial) ? initialSource : customizers, settings(own)));
            }
            RedisCacheConfiguration defaults = builder.cacheDefaults();
            String source = defaults.equals(initial) ? initialSource : customizers;
            found.setDefaults(new Reading(source, settings(defaults)));
            if (!defaults.getAllowCacheNullValues()) {
                warnings.add("disableCachingNullValues() in " + source + " has no effect on Keyspace. Write this in"
                        + " application.yml: keyspace.defaults.cache-null-values: false");
            }
        }

        private static @Nullable CacheSettings settings(RedisCacheConfiguration configuration) {
            if (!(configuration.getTtlFunction() instanceof FixedDurationTtlFunction fixed)) {
                return null;
            }
            Duration life = life(fixed.duration());
            return configuration.isTimeToIdleEnabled()
                    ? ProviderExpiry.lives(null, life)
                    : ProviderExpiry.lives(life, null);
        }
    }
}
