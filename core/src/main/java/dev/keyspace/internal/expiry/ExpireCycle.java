package dev.keyspace.internal.expiry;

import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Redis's active expiry: take a batch of entries with deadlines from each cache in turn, and repeat while many of them
 * had expired, within a time budget. A cycle that runs out of time asks for short fast cycles until the next one.
 *
 * <p>Redis stops once few entries in a batch are stale, so a few can stay for very long. Here each cache is also owed
 * enough looks to finish a pass in {@link #PASS_SECONDS}. One thread runs cycles at a time.
 */
public final class ExpireCycle {
    public static final int PASS_SECONDS = 10;

    private static final double STALE_WEIGHT = 0.05;

    private final Clock clock;
    private final List<ExpireCursor> cursors;
    private final AtomicLong nanosSpent = new AtomicLong();
    private final AtomicLong timeCapReached = new AtomicLong();
    private volatile double staleRatio;
    private int nextCache;
    private long examined;
    private long expired;

    /** The limits that follow from hz and active-expire-effort. */
    public record Effort(int hz, int batch, int stalePercent, long slowNanos, long fastNanos) {
        public static Effort of(int hz, int effort) {
            int extra = effort - 1;
            long period = 1_000_000_000L / hz;
            return new Effort(
                    hz, 20 + 5 * extra, 10 - extra, period * (25 + 2 * extra) / 100, (1_000 + 250L * extra) * 1_000);
        }

        public long periodNanos() {
            return 1_000_000_000L / hz;
        }
    }

    /** {@code cursors} is a live list that only grows. */
    public ExpireCycle(Clock clock, List<ExpireCursor> cursors) {
        this.clock = clock;
        this.cursors = cursors;
    }

    /** Runs one cycle, and returns whether it ran out of time. */
    public boolean run(Effort effort, boolean fast) {
        long start = clock.nanos();
        long end = start + (fast ? effort.fastNanos() : effort.slowNanos());
        examined = 0;
        expired = 0;
        boolean inTime = true;
        for (int left = cursors.size(); left > 0 && inTime; left--) {
            nextCache = (nextCache + 1) % cursors.size();
            inTime = sweep(cursors.get(nextCache), effort, fast, end);
        }
        double stale = examined == 0 ? 0 : (double) expired / examined;
        double before = staleRatio;
        staleRatio = before + (stale - before) * STALE_WEIGHT;
        nanosSpent.addAndGet(clock.nanos() - start);
        if (!inTime) {
            timeCapReached.incrementAndGet();
        }
        return !inTime;
    }

    private boolean sweep(ExpireCursor cursor, Effort effort, boolean fast, long end) {
        long expiring = cursor.expiring();
        if (expiring == 0) {
            return true;
        }
        long owed = fast ? 0 : expiring / ((long) PASS_SECONDS * effort.hz());
        do {
            cursor.advance(effort.batch());
            examined += cursor.examined();
            expired += cursor.expired();
            owed -= cursor.examined();
            if (clock.nanos() >= end) {
                return false;
            }
        } while (cursor.examined() > 0
                && (owed > 0 || cursor.expired() * 100 > cursor.examined() * effort.stalePercent()));
        return true;
    }

    /** A moving average of the share of examined entries that had expired. */
    public double staleRatio() {
        return staleRatio;
    }

    public long nanosSpent() {
        return nanosSpent.get();
    }

    public long timeCapReached() {
        return timeCapReached.get();
    }
}
