package dev.keyspace.internal.heap;

/**
 * Turns garbage collections into a ceiling for the budget.
 *
 * <p>What a collection leaves is an upper bound on live data. So any collection can prove that there is room, but only
 * a full one can prove that there is none: after any other, the old generation is full of evicted entries. Concurrent
 * collectors seldom or never make a full collection. With them, pressure counts once no collection at all has got below
 * the limit over several rounds of the old generation.
 */
public final class HeapPressure {
    /** No ceiling. */
    public static final long NONE = Long.MAX_VALUE;

    private static final int ROUNDS_TO_CONFIRM = 3;
    /** Shrinking aims this share of the heap below the limit, so that it does not flap at the limit. */
    private static final double MARGIN = 0.05;

    private static final long PROBE_MILLIS = 10_000;

    private final long limit;
    private final long margin;
    private long ceiling = NONE;
    private long reportedAt = -1;
    private long cachedThen;
    private long probeAt;
    private int rounds;
    private long lowestOther = Long.MAX_VALUE;

    /** How much garbage a collection can have left behind. */
    public enum Kind {
        YOUNG,
        OLD_ROUND,
        FULL
    }

    public HeapPressure(long maxHeap, double limitShare) {
        this.limit = (long) (maxHeap * limitShare);
        this.margin = (long) (limit * MARGIN);
    }

    /** A collection that ended at {@code endMillis} and left {@code after} bytes; it is reported at {@code nowMillis}. */
    public record Reading(Kind kind, long after, long endMillis, long nowMillis) {}

    /** Takes in a collection, given the bytes that are cached now, and returns the ceiling. */
    public synchronized long onCollection(Reading reading, long cached, long budget) {
        Kind kind = reading.kind;
        long after = reading.after;
        // Reports lag. What has been evicted since this collection ended was still in the heap that it measured.
        cachedThen = reading.endMillis <= reportedAt ? Math.max(cachedThen, cached) : cached;
        reportedAt = reading.nowMillis;
        long other = Math.max(0, after - (after <= limit ? cached : cachedThen));
        if (after <= limit) {
            forget();
            long room = limit - margin - other;
            if (ceiling != NONE && room > ceiling) {
                ceiling = room >= Math.min(budget, limit - 2 * margin) ? NONE : room;
            }
            return ceiling;
        }
        lowestOther = Math.min(lowestOther, other);
        if (kind == Kind.FULL || (kind == Kind.OLD_ROUND && ++rounds >= ROUNDS_TO_CONFIRM)) {
            long room = limit - margin - (kind == Kind.FULL ? other : lowestOther);
            ceiling = Math.min(ceiling, Math.max(0, room));
            probeAt = reading.nowMillis + PROBE_MILLIS;
            forget();
        } else if (ceiling != NONE && reading.nowMillis >= probeAt) {
            // The pressure may have ended unseen, its objects lying dead in the old generation. Growing a little
            // brings on the collection that tells.
            ceiling = ceiling + margin / 2 >= budget ? NONE : ceiling + margin / 2;
            probeAt = reading.nowMillis + PROBE_MILLIS;
        }
        return ceiling;
    }

    private void forget() {
        rounds = 0;
        lowestOther = Long.MAX_VALUE;
    }
}
