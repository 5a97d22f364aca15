package dev.keyspace.internal.time;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Milliseconds since the keyspace started, on a monotonic source.
 *
 * <p>Reading the system clock costs more than a whole cache hit. So the background thread publishes a horizon a few
 * seconds ahead, and a deadline beyond the horizon is known to be in the future without a look at the real clock.
 */
public final class Clock {
    /** The deadline of an entry that has none. */
    public static final long NEVER = Long.MAX_VALUE;

    private static final long HORIZON_MILLIS = 5_000;

    private final LongSupplier nanos;
    private final long origin;
    private final boolean cached;
    private volatile long horizon = NEVER;

    /** Pass {@code cached} only if {@link #moveHorizon} will be called about once a second or more often. */
    public Clock(LongSupplier nanos, boolean cached) {
        this.nanos = nanos;
        this.origin = nanos.getAsLong();
        this.cached = cached;
        moveHorizon();
    }

    /** Whole milliseconds, rounded up so that a short life never becomes "none", and saturating. */
    public static long toMillis(Duration duration) {
        return duration.toSeconds() >= NEVER / 1000 - 1
                ? NEVER
                : duration.plusNanos(999_999).toMillis();
    }

    /** Adds a life to a time. A life of 0 is none, and a huge one saturates. */
    public static long deadline(long now, long life) {
        return life == 0 || life >= NEVER / 2 ? NEVER : now + life;
    }

    public long nanos() {
        return nanos.getAsLong() - origin;
    }

    public long millis() {
        return nanos() / 1_000_000;
    }

    /** The one expiry rule: an entry is gone once now is greater than its deadline. */
    public boolean isPast(long deadline) {
        return deadline < horizon && millis() > deadline;
    }

    public void moveHorizon() {
        if (cached) {
            horizon = millis() + HORIZON_MILLIS;
        }
    }
}
