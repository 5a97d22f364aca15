package dev.keyspace;

import org.jspecify.annotations.Nullable;

/** Told of entries that leave any cache of a keyspace, after the fact. It may call back into the caches. */
@FunctionalInterface
public interface RemovalListener {
    void onRemoval(String cache, Object key, @Nullable Object value, RemovalCause cause);
}
