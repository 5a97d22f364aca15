package dev.keyspace.internal.snapshot;

/**
 * Divides some room by rank. First every entry says what it needs; then all of the best ranks are admitted, and of the
 * rank at the limit as many as still fit.
 */
final class RestoreQuota {
    private final long[] demand = new long[FileEntry.RANKS];
    private int lastRank = FileEntry.RANKS;
    private long left;

    void demand(int rank, long amount) {
        demand[rank] += amount;
    }

    long demandOf(int rank) {
        return demand[rank];
    }

    void settle(long room) {
        left = room;
        for (lastRank = 0; lastRank < FileEntry.RANKS && demand[lastRank] <= left; lastRank++) {
            left -= demand[lastRank];
        }
    }

    /** The part of a rank's demand that will be admitted. */
    long grantOf(int rank) {
        return rank < lastRank ? demand[rank] : rank == lastRank ? left : 0;
    }

    /** The share of a rank's demand that will be admitted. */
    double share(int rank) {
        return rank < lastRank ? 1 : rank == lastRank ? (double) left / demand[rank] : 0;
    }

    boolean admit(int rank, long amount) {
        if (rank == lastRank && amount <= left) {
            left -= amount;
            return true;
        }
        return rank < lastRank;
    }
}
