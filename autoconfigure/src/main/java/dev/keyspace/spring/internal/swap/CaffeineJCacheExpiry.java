package dev.keyspace.spring.internal.swap;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.github.benmanes.caffeine.jcache.configuration.TypesafeConfigurator;
import com.typesafe.config.Config;
import dev.keyspace.CacheSettings;
import dev.keyspace.spring.internal.swap.ProviderExpiry.Reading;
import java.net.URI;
import java.time.Duration;
import java.util.OptionalLong;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/** Reads the configurations of Caffeine's JCache provider. */
final class CaffeineJCacheExpiry {
    private CaffeineJCacheExpiry() {}

    static void readFile(String source, URI file, ClassLoader loader, ProviderExpiry found) {
        Config config = TypesafeConfigurator.configSource().get(file, loader);
        for (String cache : TypesafeConfigurator.cacheNames(config)) {
            if (!cache.equals("default")) {
                found.put(
                        cache,
                        Reading.of(
                                source,
                                () -> settings(
                                        TypesafeConfigurator.from(config, cache).orElseThrow())));
            }
        }
    }

    static @Nullable CacheSettings settings(Configuration<?, ?> configuration) {
        CaffeineConfiguration<?, ?> own = (CaffeineConfiguration<?, ?>) configuration;
        if (own.getMaximumSize().orElse(1) == 0 || own.getMaximumWeight().orElse(1) == 0) {
            return ProviderExpiry.NONE.withEnabled(false);
        }
        return own.getExpiryFactory().isPresent()
                ? null
                : ProviderExpiry.stricter(
                        ProviderExpiry.lives(life(own.getExpireAfterWrite()), life(own.getExpireAfterAccess())),
                        JCacheExpiry.standardSettings(own));
    }

    private static @Nullable Duration life(OptionalLong nanos) {
        return nanos.isPresent() ? Duration.ofNanos(nanos.getAsLong()) : null;
    }
}
