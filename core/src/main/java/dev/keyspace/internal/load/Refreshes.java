package dev.keyspace.internal.load;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Finds the entries of one cache that are older than refresh-after, and lets one caller at a time reload each. */
final class Refreshes {

    private final Store store;
    private final Clock clock;
    private final Warnings failures;

    Refreshes(Store store, Clock clock) {
        this.store = store;
        this.clock = clock;
        this.failures = new Warnings(clock::millis);
    }

    /** Returns null unless the entry of this hit is due, and no other caller is reloading it. */
    @Nullable
    Claim claimIfDue(Object key, Lookup.Hit hit) {
        long age = store.expiry().refreshAfter();
        return age != 0
                        && store.table().find(key, key.hashCode()) instanceof TrackedEntry entry
                        && clock.isPast(Clock.deadline(entry.writtenAt(), age))
                        && !store.isExpired(entry)
                        && entry.claimRefresh(clock.millis())
                ? new Claim(entry, hit)
                : null;
    }

    /** The right to reload one entry. Only the first call that ends it counts. */
    final class Claim {

        private final TrackedEntry entry;
        private final Lookup.Hit value;
        private final AtomicBoolean held = new AtomicBoolean(true);

        private Claim(TrackedEntry entry, Lookup.Hit value) {
            this.entry = entry;
            this.value = value;
        }

        TrackedEntry entry() {
            return entry;
        }

        /** Whether a write or a removal has come first. */
        boolean isReplaced() {
            return entry.value() == null;
        }

        Lookup.@Nullable Hit valueUnlessExpired() {
            return store.isExpired(entry) ? null : value;
        }

        /** Makes the entry due again at once. */
        void cancel() {
            release(0);
        }

        /** If the entry is still there, it is not due again before retry-after. */
        void end(@Nullable Throwable failure) {
            long pause = Clock.toMillis(store.settings().retryAfter());
            if (failure instanceof CancellationException) {
                cancel();
            } else if (release(pause == 0 ? 0 : Clock.deadline(clock.millis(), pause)) && failure != null) {
                failures.warn(
                        () -> "A refresh in cache " + Text.quote(store.name()) + " failed; the old value stays",
                        failure);
            }
        }

        private boolean release(long dueAt) {
            boolean first = held.getAndSet(false);
            // An expired entry uses the same field for the time of its next try.
            if (first && !store.isExpired(entry)) {
                entry.releaseRefresh(dueAt);
            }
            return first;
        }
    }
}
