package dev.keyspace.internal.store;

import dev.keyspace.internal.table.Entry;
import org.jspecify.annotations.Nullable;

/** Sees the traffic of all caches. Readers call it, so it must not wait. */
public interface TrafficObserver {
    /** {@code hit} is null for a miss. */
    void onRead(Store store, int hash, @Nullable Entry hit);

    /** {@code measured} is the cost of the load, if the write follows one. */
    void onWrite(Store store, int hash, long size, long deadline, int measured, boolean overwrite);

    void onRemove(Store store, int hash);

    void onClear(Store store);

    /** Called by each regular background cycle. */
    void run();
}
