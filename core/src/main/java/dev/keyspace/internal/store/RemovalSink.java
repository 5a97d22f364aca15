package dev.keyspace.internal.store;

import dev.keyspace.RemovalCause;

/** Told of each entry that leaves a cache, outside all locks. It must not throw or block. */
@FunctionalInterface
public interface RemovalSink {
    void onRemoval(Object key, Object stored, int size, RemovalCause cause);
}
