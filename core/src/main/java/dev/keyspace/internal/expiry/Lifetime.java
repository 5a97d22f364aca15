package dev.keyspace.internal.expiry;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The time settings of one cache in milliseconds, where 0 is none, and the entry types that they call for. */
public record Lifetime(long ttl, long nullTtl, double jitter, long maxIdle, long refreshAfter) {
    public static final Lifetime NONE = new Lifetime(0, 0, 0, 0, 0);

    /** Whether entries must remember when they were written. */
    public boolean isTracked() {
        return maxIdle != 0 || refreshAfter != 0;
    }

    /** Shortens a life by a random share, so that entries written together do not expire together. */
    public long withJitter(long life, LongSupplier random) {
        if (jitter == 0 || Clock.deadline(0, life) == Clock.NEVER) {
            return life;
        }
        double share = (random.getAsLong() >>> 11) * 0x1.0p-53 * jitter;
        return Math.max(1, life - (long) (life * share));
    }

    /** The smallest type of entry that serves. It takes over the write time of {@code retimed}, if there is one. */
    public Entry newEntry(
            Object key, int hash, Object value, int size, long deadline, Clock clock, @Nullable Entry retimed) {
        if (!isTracked()) {
            return deadline == Clock.NEVER
                    ? new Entry(key, hash, value, size)
                    : new TimedEntry(key, hash, value, size, deadline);
        }
        long now = clock.millis();
        long writtenAt = retimed instanceof TrackedEntry old ? old.writtenAt : now;
        TrackedEntry entry = new TrackedEntry(key, hash, value, size, writtenAt, deadline);
        entry.setDeadline(Math.min(deadline, Clock.deadline(now, maxIdle)));
        return entry;
    }
}
