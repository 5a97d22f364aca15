package dev.keyspace.spring.internal.swap;

import dev.keyspace.CacheSettings;
import dev.keyspace.spring.internal.swap.ProviderExpiry.Reading;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.ExpiryPolicy;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.DefaultResourceLoader;

/**
 * Reads the expiry of the caches of the application's JCache manager, or of the one that Boot would have made. That one
 * is never made: a provider shares its managers across the JVM, and they may lock files, connect and register MBeans. So
 * the configuration file is only parsed, and the customizers get a stand-in that records the caches they create.
 */
final class JCacheExpiry {
    private static final String FILE = "spring.cache.jcache.config";
    private static final String PROVIDER = "spring.cache.jcache.provider";
    private static final String EHCACHE = "org.ehcache.jsr107.";
    private static final String CAFFEINE = "com.github.benmanes.caffeine.jcache.";
    private static final Function<String, @Nullable Reading> NO_TEMPLATES = cache -> null;

    private final ProviderExpiry found = new ProviderExpiry();
    private final ProviderBeans beans;
    private final ClassLoader loader;

    /** What a template in the configuration file imposes on a cache that code creates; or null. */
    private Function<String, @Nullable Reading> templates = NO_TEMPLATES;

    JCacheExpiry(ProviderBeans beans) {
        this.beans = beans;
        this.loader = Objects.requireNonNullElse(
                beans.factory().getBeanClassLoader(), getClass().getClassLoader());
    }

    ProviderExpiry read() {
        String manager = beans.describe(CacheManager.class.getName());
        String[] types = ProviderBeans.customizer("JCacheManager");
        String customizers = beans.describe(types);
        String defaults = beans.describe(Configuration.class.getName());
        String file = beans.property(FILE).isEmpty() ? "" : FILE;
        String provider = beans.property(PROVIDER).isEmpty() ? "" : PROVIDER;
        // JCache has no defaults. A cache that is not found here may be one that other code creates later.
        Stream.of(manager, customizers, file, defaults, provider)
                .filter(source -> !source.isEmpty())
                .findFirst()
                .ifPresent(source -> found.setDefaults(new Reading(source, null)));
        if (!manager.isEmpty()) {
            found.attempt(manager, () -> readManager(manager, beans.factory().getBean(CacheManager.class)));
            return found;
        }
        found.attempt(FILE, this::readFile);
        if (!defaults.isEmpty() || !NO_TEMPLATES.equals(templates)) {
            String source = defaults.isEmpty() ? file : defaults;
            found.attempt(source, () -> {
                Configuration<?, ?> shared = defaults.isEmpty()
                        ? new MutableConfiguration<>()
                        : beans.factory().getBean(Configuration.class);
                beans.cacheNames().forEach(cache -> create(source, cache, shared));
            });
        }
        found.attempt(customizers, () -> beans.customize(types, recorder(customizers)));
        return found;
    }

    @SuppressWarnings("unchecked")
    private void readManager(String source, CacheManager manager) {
        String provider = manager.getCachingProvider().getClass().getName();
        if (provider.startsWith(CAFFEINE)) {
            // Caffeine lists a cache of its file only once somebody has asked for it, which creates it.
            CaffeineJCacheExpiry.readFile(source, manager.getURI(), loader, found);
        } else if (!provider.startsWith(EHCACHE)) {
            return;
        }
        for (String cache : manager.getCacheNames()) {
            found.put(
                    cache,
                    Reading.of(source, () -> settings(manager.getCache(cache).getConfiguration(Configuration.class))));
        }
    }

    private void readFile() throws Exception {
        String location = beans.property(FILE);
        URI file = location.isEmpty()
                ? null
                : new DefaultResourceLoader(loader).getResource(location).getURI();
        String provider = beans.property(PROVIDER);
        if (provider.isEmpty()) {
            provider = Stream.of(EHCACHE + "EhcacheCachingProvider", CAFFEINE + "spi.CaffeineCachingProvider")
                    .filter(beans::isPresent)
                    .findFirst()
                    .orElse("");
        }
        if (provider.startsWith(CAFFEINE)) {
            CaffeineJCacheExpiry.readFile(
                    file == null ? "Caffeine's application.conf" : FILE,
                    file == null ? URI.create(provider) : file,
                    loader,
                    found);
        } else if (provider.startsWith(EHCACHE) && file != null) {
            templates = EhcacheExpiry.readFile(FILE, file.toURL(), loader, found);
        }
    }

    private void create(String source, String cache, Configuration<?, ?> configuration) {
        if (!found.names().contains(cache)) {
            Reading template = configuration instanceof CompleteConfiguration ? templates.apply(cache) : null;
            found.put(cache, template != null ? template : Reading.of(source, () -> settings(configuration)));
        }
    }

    private CacheManager recorder(String source) {
        Cache<?, ?> empty = standIn(Cache.class, (self, method, arguments) -> null);
        return standIn(CacheManager.class, (self, method, arguments) -> switch (method.getName()) {
            case "createCache" -> {
                create(source, (String) arguments[0], (Configuration<?, ?>) arguments[1]);
                yield empty;
            }
            case "getCache" -> found.names().contains(arguments[0]) ? empty : null;
            case "getCacheNames" -> List.copyOf(found.names());
            case "destroyCache" -> found.names().remove(arguments[0]);
            case "enableStatistics", "enableManagement" -> null;
            default -> throw new UnsupportedOperationException(method.getName());
        });
    }

    private static <T> T standIn(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    private static @Nullable CacheSettings settings(Configuration<?, ?> configuration) {
        String type = configuration.getClass().getName();
        if (type.startsWith(EHCACHE)) {
            return EhcacheExpiry.settings(configuration);
        }
        if (type.startsWith(CAFFEINE)) {
            return CaffeineJCacheExpiry.settings(configuration);
        }
        return configuration instanceof MutableConfiguration<?, ?> standard ? standardSettings(standard) : null;
    }

    /** The expiry that is set through JCache's own API. */
    static CacheSettings standardSettings(CompleteConfiguration<?, ?> configuration) {
        ExpiryPolicy policy = configuration.getExpiryPolicyFactory().create();
        Duration created = life(policy.getExpiryForCreation());
        Duration accessed = life(policy.getExpiryForAccess());
        return created != null && created.equals(accessed)
                ? ProviderExpiry.lives(null, accessed)
                : ProviderExpiry.stricter(
                        ProviderExpiry.lives(created, accessed),
                        ProviderExpiry.lives(life(policy.getExpiryForUpdate()), null));
    }

    private static @Nullable Duration life(javax.cache.expiry.@Nullable Duration life) {
        return life == null || life.isEternal()
                ? null
                : Duration.ofMillis(life.getTimeUnit().toMillis(life.getDurationAmount()));
    }
}
