package dev.keyspace.internal.expiry;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.util.function.LongSupplier;

/** The time settings of one cache in milliseconds, where 0 is none. */
public record ExpirySettings(
        long ttl, long nullTtl, double jitter, long maxIdle, long refreshAfter, long staleIfError) {
    public static ExpirySettings of(CacheSettings settings) {
        return new ExpirySettings(
                millis(settings.ttl()),
                millis(settings.nullTtl()),
                settings.ttlJitter(),
                millis(settings.maxIdle()),
                millis(settings.refreshAfter()),
                Math.min(Clock.toMillis(settings.staleIfError()), Clock.NEVER / 4));
    }

    private static long millis(Duration duration) {
        long millis = Clock.toMillis(duration);
        return Clock.deadline(0, millis) == Clock.NEVER ? 0 : millis;
    }

    /** Whether entries must remember when they were written, or when their loader failed. */
    public boolean isTracked() {
        return maxIdle != 0 || refreshAfter != 0 || staleIfError != 0;
    }

    /** Shortens a life by a random share, so that entries written together do not expire together. */
    public long withJitter(long life, LongSupplier random) {
        if (jitter == 0 || Clock.deadline(0, life) == Clock.NEVER) {
            return life;
        }
        double share = (random.getAsLong() >>> 11) * 0x1.0p-53 * jitter;
        return Math.max(1, life - (long) (life * share));
    }
}
