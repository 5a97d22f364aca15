package dev.keyspace.internal.eviction;

import dev.keyspace.internal.settings.Checks;
import org.jspecify.annotations.Nullable;

/**
 * The 16 best candidates seen so far, sorted by score and kept between evictions, which makes a few samples nearly as
 * good as a full ordering.
 *
 * <p>A candidate is numbers only (table, hash code and position), so the pool keeps no object alive and shifting it
 * costs no garbage-collector barrier.
 */
final class EvictionPool extends TryLock {
    static final int SIZE = 16;

    /** Scratch space for the positions of one sample. */
    final int[] sample = new int[2 * Checks.MAX_SAMPLES];

    /** Never read; storing it keeps the compiler from dropping the loads that produced it. */
    long fetched;

    /** The evictions whose samples are in the pool already. */
    int prepaid;

    /** The victims that have been chosen since the last sample. */
    int unsampled;

    /** The samples in a row after which the victim came from the window all the same. */
    int futile;

    private final long[] scores = new long[SIZE];
    private final long[] names = new long[SIZE];
    private final int[] positions = new int[SIZE];
    private int size;
    private @Nullable EvictionRule scoredUnder;

    /** Forgets candidates that were scored under other settings. */
    @SuppressWarnings("ReferenceEquality")
    void use(EvictionRule rule) {
        if (scoredUnder != rule) {
            scoredUnder = rule;
            size = 0;
        }
    }

    static long name(int table, int hash) {
        return (long) table << 32 | Integer.toUnsignedLong(hash);
    }

    boolean isWellFilled() {
        return size > SIZE / 2;
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** An entry may be in the pool twice. Finding that out when it has gone is cheaper than looking for it at each offer. */
    void offer(long score, int table, int hash, int position) {
        if (size == SIZE && score <= scores[0]) {
            return;
        }
        long name = name(table, hash);
        int hole = size == SIZE ? 0 : size;
        size = Math.max(size, hole + 1);
        for (; hole > 0 && scores[hole - 1] > score; hole--) {
            move(hole - 1, hole);
        }
        for (; hole < size - 1 && scores[hole + 1] < score; hole++) {
            move(hole + 1, hole);
        }
        scores[hole] = score;
        names[hole] = name;
        positions[hole] = position;
    }

    long bestScore() {
        return scores[size - 1];
    }

    int bestTable() {
        return (int) (names[size - 1] >>> 32);
    }

    int bestHash() {
        return (int) names[size - 1];
    }

    int bestPosition() {
        return positions[size - 1];
    }

    void dropBest() {
        size--;
    }

    private void move(int from, int to) {
        scores[to] = scores[from];
        names[to] = names[from];
        positions[to] = positions[from];
    }
}
