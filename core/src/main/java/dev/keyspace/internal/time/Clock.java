package dev.keyspace.internal.time;

import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Milliseconds since the keyspace started, on a monotonic source.
 *
 * <p>Reading the system clock costs more than a whole cache hit. So there is a horizon a few seconds ahead, and a deadline
 * beyond it is taken to be in the future. Every real reading keeps the horizon ahead, and a {@link ClockThread} makes sure of one
 * each second. Neither takes a lock.
 */
public final class Clock {
    /** The deadline of an entry that has none. */
    public static final long NEVER = Long.MAX_VALUE;

    private static final long HORIZON_MILLIS = 5_000;

    private static final long MOVED_EVERY_MILLIS = 100;
    private static final VarHandle HORIZON = VarHandles.field(MethodHandles.lookup(), "horizon", long.class);

    private final LongSupplier nanos;
    private final long origin;

    private volatile long horizon;

    /** Pass {@code cached} only if a {@link ClockThread} will run. */
    public Clock(LongSupplier nanos, boolean cached) {
        this.nanos = nanos;
        this.origin = nanos.getAsLong();
        this.horizon = cached ? HORIZON_MILLIS : NEVER;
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
        long now = nanos.getAsLong() - origin;
        long wanted = now / 1_000_000 + HORIZON_MILLIS;
        long seen = horizon;
        while (seen < wanted - MOVED_EVERY_MILLIS && !HORIZON.compareAndSet(this, seen, wanted)) {
            seen = horizon;
        }
        return now;
    }

    /** Whether {@link #isPast} ever answers without a reading. */
    public boolean hasHorizon() {
        return horizon != NEVER;
    }

    public long millis() {
        return nanos() / 1_000_000;
    }

    /** Whether now is greater than a deadline. It may wrongly say no from the end of a long pause to the next reading. */
    public boolean isPast(long deadline) {
        return deadline < horizon && millis() > deadline;
    }
}
