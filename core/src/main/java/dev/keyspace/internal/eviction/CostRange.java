package dev.keyspace.internal.eviction;

/**
 * The lowest and the highest usual {@link MissCost} among the caches of a keyspace that are loading. Each drifts back as
 * other caches report, so a cache that has stopped is forgotten. Threads race on it freely.
 */
public final class CostRange {

    private int lowest = MissCost.UNKNOWN;
    private int highest = MissCost.UNKNOWN;

    private int caches;

    /** Caches are made under a lock. */
    void onNewCache() {
        caches++;
    }

    int caches() {
        return caches;
    }

    void onUsual(int cost) {
        lowest = lowest == MissCost.UNKNOWN ? cost : Math.min(cost, lowest + 1);
        highest = Math.max(cost, highest - 1);
    }

    int lowest() {
        return lowest;
    }

    int highest() {
        return highest;
    }
}
