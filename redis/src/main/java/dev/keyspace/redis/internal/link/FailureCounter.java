package dev.keyspace.redis.internal.link;

/** Counts failures in a row. Commands that were under way together fail together, and count as one. */
final class FailureCounter {
    private static final int LIMIT = 3;

    private volatile int count;
    private long lastAt;

    void onSuccess() {
        if (count != 0) {
            count = 0;
        }
    }

    boolean isAtLimit() {
        return count >= LIMIT;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // A success that is lost in the race does no harm.
    synchronized void onFailure(long sentAtNanos) {
        if (count == 0 || sentAtNanos - lastAt >= 0) {
            count++;
            lastAt = System.nanoTime();
        }
    }
}
