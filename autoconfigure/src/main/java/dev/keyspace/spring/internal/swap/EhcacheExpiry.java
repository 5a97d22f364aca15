package dev.keyspace.spring.internal.swap;

import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.spring.internal.swap.ProviderExpiry.Reading;
import java.net.URL;
import java.time.Duration;
import java.util.function.Function;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import org.ehcache.config.CacheConfiguration;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.core.spi.service.ServiceUtils;
import org.ehcache.expiry.ExpiryPolicy;
import org.ehcache.jsr107.Eh107Configuration;
import org.ehcache.jsr107.config.Jsr107Configuration;
import org.ehcache.xml.XmlConfiguration;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;

/** Reads the configurations of Ehcache 3. */
final class EhcacheExpiry {
    private EhcacheExpiry() {}

    /** Records the caches of an ehcache.xml, and returns what its templates impose on those that code creates. */
    static Function<String, @Nullable Reading> readFile(
            String source, URL file, ClassLoader loader, ProviderExpiry found) {
        XmlConfiguration xml = new XmlConfiguration(file, loader);
        xml.getCacheConfigurations()
                .forEach((cache, own) -> found.put(cache, Reading.of(source, () -> fixed(own.getExpiryPolicy()))));
        Jsr107Configuration jsr107 =
                ServiceUtils.findSingletonAmongst(Jsr107Configuration.class, xml.getServiceCreationConfigurations());
        return cache -> {
            String template =
                    jsr107 == null ? null : jsr107.getTemplates().getOrDefault(cache, jsr107.getDefaultTemplate());
            if (template == null) {
                return null;
            }
            Reading reading = Reading.of(
                    source,
                    () -> fixed(xml.newCacheConfigurationBuilderFromTemplate(
                                    template, Object.class, Object.class, ResourcePoolsBuilder.heap(1))
                            .build()
                            .getExpiryPolicy()));
            return ProviderExpiry.NONE.equals(reading.settings()) ? null : reading;
        };
    }

    static @Nullable CacheSettings settings(Configuration<?, ?> configuration) {
        // What fromEhcacheCacheConfiguration returns has no public way to the configuration inside it.
        CacheConfiguration<?, ?> own = configuration instanceof Eh107Configuration<?, ?> ofLiveCache
                ? ofLiveCache.unwrap(CacheConfiguration.class)
                : (CacheConfiguration<?, ?>)
                        requireNonNull(new DirectFieldAccessor(configuration).getPropertyValue("cacheConfiguration"));
        CacheSettings fixed = fixed(own.getExpiryPolicy());
        return fixed == null && configuration instanceof CompleteConfiguration<?, ?> standard
                ? JCacheExpiry.standardSettings(standard)
                : fixed;
    }

    /** Null unless the policy is one of Ehcache's own, which give every entry the same life. */
    private static @Nullable CacheSettings fixed(ExpiryPolicy<?, ?> policy) {
        if (policy.equals(ExpiryPolicy.NO_EXPIRY)) {
            return ProviderExpiry.NONE;
        }
        if (policy.getClass()
                .equals(ExpiryPolicyBuilder.timeToLiveExpiration(Duration.ZERO).getClass())) {
            return ProviderExpiry.lives(policy.getExpiryForCreation(null, null), null);
        }
        return policy.getClass()
                        .equals(ExpiryPolicyBuilder.timeToIdleExpiration(Duration.ZERO)
                                .getClass())
                ? ProviderExpiry.lives(null, policy.getExpiryForCreation(null, null))
                : null;
    }
}
