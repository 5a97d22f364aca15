package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;
import org.springframework.core.env.Environment;

/** The lowest layer of a cache's settings, below {@code keyspace.defaults}: what is taken over from another provider. */
public interface InheritedSettings {
    /** All that this cache inherits, including what {@link #defaults} gives it. */
    CacheSettings of(String cache);

    /** What a cache inherits if the other provider does not name it. */
    CacheSettings defaults();

    /** The property or bean that this cache's settings were taken from, for the endpoint. */
    String origin(String cache);

    /** The expiry in other providers' properties, for all caches alike. */
    static InheritedSettings fromProperties(Environment environment) {
        CacheSettings expiry = new OtherProviders(environment).expiry();
        return new InheritedSettings() {
            @Override
            public CacheSettings of(String cache) {
                return expiry;
            }

            @Override
            public CacheSettings defaults() {
                return expiry;
            }

            @Override
            public String origin(String cache) {
                return "spring.cache.*";
            }
        };
    }
}
