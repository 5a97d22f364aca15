package dev.keyspace.spring.internal.swap;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.core.ResolvableType;

/** Finds the properties and beans of other providers from which nothing is taken over. */
final class UnreadSettings {
    private static final Map<String, String> PROPERTIES = new TreeMap<>(Map.of(
            "spring.cache.couchbase.expiration",
            "keyspace.defaults.ttl: %s",
            "spring.cache.redis.cache-null-values",
            "keyspace.defaults.cache-null-values: %s",
            "spring.cache.redis.key-prefix",
            "keyspace.redis.prefix: \"%s\", if caches are to be shared through keyspace-redis"));

    private UnreadSettings() {}

    static String warning(String what, String yaml) {
        return what + " has no effect on Keyspace. Remove it unless something else reads it, and write this in"
                + " application.yml: " + yaml;
    }

    /** Adds a warning for each setting that has a plain equivalent, and returns those that may hide an expiry. */
    static ProviderExpiry read(ProviderBeans beans, List<String> warnings) {
        PROPERTIES.forEach((name, yaml) -> {
            String value = beans.property(name);
            if (!value.isEmpty()) {
                warnings.add(warning(name, yaml.formatted(Text.line(value))));
            }
        });
        String loader = beans.describe("com.github.benmanes.caffeine.cache.CacheLoader");
        if (!loader.isEmpty()) {
            warnings.add("Keyspace does not call " + loader + ". The cached method is the loader.");
        }
        ProviderExpiry found = new ProviderExpiry();
        Stream.of("spring.cache.ehcache.config", "spring.cache.infinispan.config")
                .filter(name -> !beans.property(name).isEmpty())
                .forEach(found::addUnread);
        Stream.of(
                        beans.describe("org.infinispan.configuration.cache.ConfigurationBuilder"),
                        beans.describe(ProviderBeans.customizer("Cache2kBuilder")),
                        beans.describe(ProviderBeans.customizer("CouchbaseCacheManagerBuilder")))
                .filter(source -> !source.isEmpty())
                .forEach(found::addUnread);
        return found;
    }

    /** Without the JCache API on the class path, its configuration file cannot be read. */
    static ProviderExpiry ofJCacheFile(ProviderBeans beans) {
        ProviderExpiry found = new ProviderExpiry();
        Stream.of("spring.cache.jcache.config", "spring.cache.jcache.provider")
                .filter(name -> !beans.property(name).isEmpty())
                .forEach(found::addUnread);
        return found;
    }

    /** Adds the beans that can be judged only once they exist, which may be after our manager does. */
    static void readLate(ProviderBeans beans, ProviderExpiry found, List<String> warnings) {
        ConfigurableListableBeanFactory factory = beans.factory();
        for (String name : factory.getBeanNamesForType(Cache.class, false, false)) {
            String source = "the Cache bean " + Text.quote(name);
            found.attempt(source, () -> {
                Cache cache = factory.getBean(name, Cache.class);
                if (!(cache.getNativeCache() instanceof KeyspaceCache)) {
                    warnings.add(warning(
                            "The Cache bean " + Text.quote(name),
                            "keyspace.caches[" + Text.line(cache.getName())
                                    + "]: {ttl: <its expiry>, max-entries: <its size>}"));
                }
            });
        }
        beans.classes(ProviderBeans.customizer("CacheManager")).forEach(type -> {
            for (String name : factory.getBeanNamesForType(type, false, false)) {
                if (!customizesOurs(factory, name, type)) {
                    String source = "the CacheManagerCustomizer bean " + Text.quote(name);
                    warnings.add("Keyspace does not call " + source + ", which is for another provider's manager.");
                    found.addUnread(source);
                }
            }
        });
    }

    private static boolean customizesOurs(ConfigurableListableBeanFactory beans, String name, Class<?> type) {
        // A lambda's class has no type arguments, but its bean method has.
        ResolvableType declared = beans.containsBeanDefinition(name)
                ? beans.getMergedBeanDefinition(name).getResolvableType()
                : ResolvableType.NONE;
        return Stream.of(declared, ResolvableType.forClass(beans.getType(name)))
                .map(each -> each.as(type).getGeneric().resolve(CacheManager.class))
                .allMatch(manager -> manager.isAssignableFrom(KeyspaceCacheManager.class));
    }
}
