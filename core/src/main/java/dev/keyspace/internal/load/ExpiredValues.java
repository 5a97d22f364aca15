package dev.keyspace.internal.load;

import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.Caller;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Serves one cache's expired values in place of a loader that fails, for stale-if-error. They are ordinary expired
 * entries that active expiry leaves for a while. So no other read sees them, an evict or a clear removes them, and a
 * write that needs room takes theirs first.
 */
final class ExpiredValues {

    private final LocalCache cache;
    private final Store store;
    private final Clock clock;
    private final long retryMillis;
    private final LongAdder served = new LongAdder();
    private final Warnings warnings;

    ExpiredValues(LocalCache cache, Clock clock) {
        this.cache = cache;
        this.store = cache.store();
        this.clock = clock;
        this.retryMillis = Math.min(Clock.toMillis(store.settings().retryAfter()), Clock.NEVER / 4);
        this.warnings = new Warnings(clock::millis);
    }

    long served() {
        return served.sum();
    }

    boolean has(Object key) {
        return kept(key) != null;
    }

    /** After a failure, returns the expired value until retry-after has passed. Then one caller gets null, and loads. */
    Lookup.@Nullable Hit untilRetry(Object key, Caller caller) {
        TrackedEntry entry = kept(key);
        if (entry == null) {
            return null;
        }
        long now = clock.millis();
        return entry.covers(now, now + retryMillis) ? serve(entry, caller) : null;
    }

    /** Returns the value for a failure that stale-on names. It is looked for only now, so an eviction during the load counts. */
    Lookup.@Nullable Hit inPlaceOf(Object key, Throwable failure, Caller caller) {
        TrackedEntry entry = kept(key);
        if (entry == null) {
            return null;
        }
        boolean outage = OutageClassifier.matches(store.settings().staleOn(), failure);
        if (!store.isExpired(entry)) {
            // Another caller's load has succeeded meanwhile.
            return outage ? cache.read(key, entry.value(), caller.accepts()) : null;
        }
        entry.coverUntil(outage && retryMillis > 0 ? clock.millis() + retryMillis : 0);
        Lookup.Hit old = outage ? serve(entry, caller) : null;
        if (old != null) {
            List<Throwable> causes = OutageClassifier.causes(failure);
            warnings.warn(
                    () -> "Cache " + Text.quote(store.name()) + " serves expired values, because a load failed with "
                            + Text.line(causes.get(causes.size() - 1).toString()),
                    null);
        }
        return old;
    }

    private @Nullable TrackedEntry kept(Object key) {
        return store.expiry().staleIfError() != 0
                        && store.table().find(key, key.hashCode()) instanceof TrackedEntry entry
                        && store.isKept(entry)
                ? entry
                : null;
    }

    private Lookup.@Nullable Hit serve(TrackedEntry entry, Caller caller) {
        Lookup.Hit old = cache.read(entry.key(), entry.value(), caller.accepts());
        if (old != null) {
            served.increment();
        }
        return old;
    }
}
