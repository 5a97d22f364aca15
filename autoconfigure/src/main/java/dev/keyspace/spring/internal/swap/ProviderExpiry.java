package dev.keyspace.spring.internal.swap;

import dev.keyspace.CacheSettings;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The expiry that one other provider gave its caches, as far as it could be read. */
final class ProviderExpiry {
    static final CacheSettings NONE = CacheSettings.defaults();

    /** What a bean or property says. The settings are null if they cannot be read. */
    record Reading(String source, @Nullable CacheSettings settings) {
        /** The application's code runs here, and whatever goes wrong in it must not stop start-up. */
        static Reading of(String source, Callable<@Nullable CacheSettings> read) {
            try {
                return new Reading(source, read.call());
            } catch (Exception | LinkageError | AssertionError e) {
                LogFactory.getLog(ProviderExpiry.class).debug("No expiry can be read from " + source, e);
                return new Reading(source, null);
            }
        }
    }

    private final Map<String, Reading> caches = new TreeMap<>();
    private final Set<String> unreadSources = new ConcurrentSkipListSet<>();
    private Reading defaults = new Reading("", NONE);

    /** Runs a step that records what it finds. If it fails, what it has recorded stays. */
    void attempt(String source, Step step) {
        Reading outcome = Reading.of(source, () -> {
            step.run();
            return NONE;
        });
        if (outcome.settings() == null) {
            addUnread(source);
        }
    }

    /** Work that may fail in any way. */
    interface Step {
        void run() throws Exception;
    }

    /** Notes a source that may set the expiry of any cache that has no reading of its own. */
    void addUnread(String source) {
        unreadSources.add(source);
    }

    void setDefaults(Reading reading) {
        defaults = reading;
    }

    Reading defaults() {
        return defaults;
    }

    void put(String cache, Reading reading) {
        caches.put(cache, reading);
    }

    Reading of(String cache) {
        return caches.getOrDefault(cache, defaults);
    }

    /** The sources that may have given a cache an expiry which is not known. */
    Stream<String> unread(String cache) {
        Reading reading = of(cache);
        if (!caches.containsKey(cache) && !unreadSources.isEmpty()) {
            return unreadSources.stream();
        }
        return reading.settings() == null ? Stream.of(reading.source()) : Stream.empty();
    }

    /** The caches that have a reading of their own. Removing a name removes its reading. */
    Set<String> names() {
        return caches.keySet();
    }

    /** Settings for a provider to which null means no limit, and zero means that nothing is kept. */
    static CacheSettings lives(@Nullable Duration ttl, @Nullable Duration maxIdle) {
        return NONE.withEnabled(!Duration.ZERO.equals(ttl) && !Duration.ZERO.equals(maxIdle))
                .withTtl(finite(ttl))
                .withMaxIdle(finite(maxIdle));
    }

    /** Providers write "for ever" as the largest number that they can hold. */
    private static Duration finite(@Nullable Duration life) {
        return life == null || life.toDays() > 100 * 365 ? Duration.ZERO : life;
    }

    /** Settings under which no entry lives longer than under either. */
    static CacheSettings stricter(CacheSettings one, CacheSettings other) {
        return NONE.withEnabled(one.enabled() && other.enabled())
                .withTtl(shorter(one.ttl(), other.ttl()))
                .withMaxIdle(shorter(one.maxIdle(), other.maxIdle()));
    }

    static Duration shorter(Duration one, Duration other) {
        return one.isZero() || (!other.isZero() && other.compareTo(one) < 0) ? other : one;
    }
}
