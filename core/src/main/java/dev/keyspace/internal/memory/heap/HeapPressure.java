package dev.keyspace.internal.memory.heap;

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
    /** The share of the limit by which the budget creeps back. */
    private static final double STEP = 0.025;

    private static final long PROBE_MILLIS = 10_000;
    private static final long FIRST_HOLD_MILLIS = 1_000;
    private static final long LONGEST_HOLD_MILLIS = 120_000;
    private static final long EVICTING_MILLIS = 50;

    private final long limit;
    private final long margin;
    private final long step;
    private long ceiling = NONE;
    private long reportedAt = -1;
    private long cachedThen;
    private long cachedBefore;
    private long probeAt;
    private long grewAt = -1;
    private long hold;
    private long holdUntil;
    private int rounds;
    private long lowestOther = Long.MAX_VALUE;

    /** How much garbage a collection can have left behind. */
    public enum Kind {
        YOUNG,
        OLD_ROUND,
        FULL
    }

    /** Shrinking aims {@code marginShare} of the limit below it, so that the budget does not flap there. */
    public HeapPressure(long maxHeap, double limitShare, double marginShare) {
        this.limit = (long) (maxHeap * limitShare);
        this.margin = (long) (limit * marginShare);
        this.step = (long) (limit * STEP);
    }

    /** A collection that left {@code after} bytes, and is reported at {@code nowMillis}. */
    public record Reading(Kind kind, long after, long startMillis, long endMillis, long nowMillis) {}

    /** Takes in a collection, given the bytes that are cached now, and returns the ceiling. */
    public synchronized long onCollection(Reading reading, long cached, long budget) {
        Kind kind = reading.kind;
        long after = reading.after;
        // What has been evicted since this collection started was still in the heap that it measured. Reports lag, and
        // a concurrent collection starts right after the previous one, before the evictions that it has called for.
        long earlier = reading.endMillis <= reportedAt
                ? cachedThen
                : reading.startMillis <= reportedAt + EVICTING_MILLIS ? cachedBefore : 0;
        cachedThen = Math.max(earlier, cached);
        cachedBefore = cached;
        reportedAt = reading.nowMillis;
        long other = Math.max(0, after - (after <= limit ? cached : cachedThen));
        if (after <= limit) {
            forget();
            long room = limit - margin - other;
            if (ceiling != NONE && room > ceiling + step && reading.nowMillis >= holdUntil) {
                grow(room >= Math.min(budget, limit - margin - 2 * step) ? NONE : room, budget, reading.nowMillis);
            }
            return ceiling;
        }
        lowestOther = Math.min(lowestOther, other);
        if (kind == Kind.FULL || (kind == Kind.OLD_ROUND && ++rounds >= ROUNDS_TO_CONFIRM)) {
            long room = limit - margin - (kind == Kind.FULL ? other : lowestOther);
            shrink(Math.max(0, room), reading.nowMillis);
            forget();
        } else if (ceiling != NONE && reading.nowMillis >= probeAt) {
            // The pressure may have ended unseen, its objects lying dead in the old generation. Growing a little
            // brings on the collection that tells.
            ceiling = ceiling + step >= budget ? NONE : ceiling + step;
            probeAt = reading.nowMillis + PROBE_MILLIS;
            grewAt = reading.nowMillis;
        }
        return ceiling;
    }

    private void grow(long to, long budget, long now) {
        // Small steps only follow the noise in the readings, and taking one back is no flap.
        grewAt = Math.min(to, budget) - ceiling > 4 * step ? now : grewAt;
        ceiling = to;
    }

    /** Each time that growth has to be taken back, the next waits four times as long. */
    private void shrink(long to, long now) {
        if (to < ceiling && grewAt >= 0) {
            hold = now - grewAt > LONGEST_HOLD_MILLIS
                    ? 0
                    : Math.min(LONGEST_HOLD_MILLIS, Math.max(FIRST_HOLD_MILLIS, 4 * hold));
            grewAt = -1;
        }
        ceiling = Math.min(ceiling, to);
        holdUntil = now + hold;
        probeAt = holdUntil + PROBE_MILLIS;
    }

    private void forget() {
        rounds = 0;
        lowestOther = Long.MAX_VALUE;
    }
}
