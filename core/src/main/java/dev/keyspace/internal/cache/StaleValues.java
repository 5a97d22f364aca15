package dev.keyspace.internal.cache;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Serves one cache's expired values in place of a loader that fails. They are ordinary expired entries that the cycle leaves for a
 * while. So no other read sees them, an evict or a clear removes them, and a write that needs room takes theirs first.
 */
final class StaleValues {
    private final LocalCache cache;
    private final Store store;
    private final Clock clock;
    private final OutageClassifier outages;
    private final long retryMillis;
    private final LongAdder served = new LongAdder();
    private final Warnings warnings;

    StaleValues(LocalCache cache, Clock clock) {
        this.cache = cache;
        this.store = cache.store();
        this.clock = clock;
        this.outages = new OutageClassifier(store.settings().staleOn());
        this.retryMillis = Math.min(Clock.toMillis(store.settings().retryAfter()), Clock.NEVER / 4);
        this.warnings = new Warnings(clock::millis);
    }

    long served() {
        return served.sum();
    }

    @Nullable
    TrackedEntry kept(Object key) {
        return store.table().find(key, key.hashCode()) instanceof TrackedEntry entry && store.isKept(entry)
                ? entry
                : null;
    }

    @Nullable
    Found untilRetry(Object key) {
        TrackedEntry entry = kept(key);
        long now = clock.millis();
        return entry != null && entry.covers(now, now + retryMillis) ? serve(entry) : null;
    }

    /** The entry is looked for only now, so an eviction during the load counts. */
    @Nullable
    Found cover(Object key, Throwable failure) {
        TrackedEntry entry = kept(key);
        if (entry == null) {
            return null;
        }
        boolean outage = outages.include(failure);
        if (!store.isExpired(entry)) {
            // Another caller has been luckier.
            return outage ? cache.read(key, entry.value()) : null;
        }
        entry.coverUntil(outage && retryMillis > 0 ? clock.millis() + retryMillis : 0);
        Found found = outage ? serve(entry) : null;
        if (found != null) {
            warnings.warn(
                    () -> "Cache " + Text.quote(store.name()) + " serves expired values, because a load failed with "
                            + Text.line(innermost(failure).toString()),
                    null);
        }
        return found;
    }

    private @Nullable Found serve(TrackedEntry entry) {
        Found found = cache.read(entry.key(), entry.value());
        if (found != null) {
            served.increment();
        }
        return found;
    }

    private static Throwable innermost(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(32)
                .reduce(failure, (outer, cause) -> cause);
    }
}
