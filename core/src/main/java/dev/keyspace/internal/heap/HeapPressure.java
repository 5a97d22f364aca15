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

    private final long limit;
    private final long margin;
    private long ceiling = NONE;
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

    /** Takes in a collection that left {@code after} bytes, {@code cached} of them ours, and returns the ceiling. */
    public synchronized long onCollection(Kind kind, long after, long cached, long budget) {
        long other = Math.max(0, after - cached);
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
            forget();
        }
        return ceiling;
    }

    private void forget() {
        rounds = 0;
        lowestOther = Long.MAX_VALUE;
    }
}
