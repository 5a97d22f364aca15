package dev.keyspace.spring.internal.config;

import dev.keyspace.CacheSettings;

/** The lowest layer of a cache's settings, below {@code keyspace.defaults}: what is taken over from another provider. */
public interface InheritedSettings {
    /** What holds until the manager is made. */
    InheritedSettings NONE = new InheritedSettings() {
        @Override
        public CacheSettings of(String cache) {
            return defaults();
        }

        @Override
        public CacheSettings defaults() {
            return CacheSettings.defaults();
        }

        @Override
        public String origin(String cache) {
            return "";
        }
    };

    /** All that this cache inherits, including what {@link #defaults} gives it. */
    CacheSettings of(String cache);

    /** What a cache inherits if the other provider does not name it. */
    CacheSettings defaults();

    /** The property or bean that this cache's settings were taken from, for the endpoint. */
    String origin(String cache);
}
