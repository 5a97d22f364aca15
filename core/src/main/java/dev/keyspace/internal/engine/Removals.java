package dev.keyspace.internal.engine;

/** Told of each entry that leaves a cache, outside all locks. It must not throw or block. */
@FunctionalInterface
public interface Removals {
    void onRemoval(Store store, Object key, Object value, int size, Cause cause);
}
