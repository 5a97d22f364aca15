package dev.keyspace;

import dev.keyspace.internal.snapshot.SnapshotCounts;

/** How many entries one save or load of a snapshot handled. */
public final class SnapshotResult {
    private final SnapshotCounts counts;

    SnapshotResult(SnapshotCounts counts) {
        this.counts = counts;
    }

    /** The entries written, or put into caches. */
    public long entries() {
        return counts.entries();
    }

    /** The entries left out because the codec could not encode or decode them. */
    public long skipped() {
        return counts.skipped();
    }

    @Override
    public String toString() {
        return "entries=" + entries() + ", skipped=" + skipped();
    }
}
