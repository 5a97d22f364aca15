package dev.keyspace.redis.internal.tier;

import dev.keyspace.internal.table.Table;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.BooleanSupplier;

/**
 * Shows whether a key has been invalidated since some moment, in fixed memory. Keys share counters, so the answer may
 * be a false yes, which only costs a value its place in the cache.
 */
final class Versions {
    private static final int STRIPES = 4_096;

    private final AtomicIntegerArray stripes = new AtomicIntegerArray(STRIPES);
    private final AtomicInteger clears = new AtomicInteger();

    /** True until the key is next invalidated. */
    BooleanSupplier watch(Object key) {
        int stripe = stripe(key);
        int seen = stripes.get(stripe) + clears.get();
        return () -> stripes.get(stripe) + clears.get() == seen;
    }

    void invalidate(Object key) {
        stripes.incrementAndGet(stripe(key));
    }

    void invalidateAll() {
        clears.incrementAndGet();
    }

    private static int stripe(Object key) {
        return (int) (Table.mix(key.hashCode()) >>> 40) & (STRIPES - 1);
    }
}
