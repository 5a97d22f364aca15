package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.spring.internal.spi.RemoteTier;

/**
 * What one Spring cache is made of.
 *
 * @param writes also stands for this cache in a transaction
 */
record CacheParts(
        KeyspaceCache<Object, Object> cache,
        CacheAccess access,
        RemoteTier remote,
        WritePath writes,
        LoadTimes loadTimes) {

    CacheParts(KeyspaceCache<Object, Object> cache, RemoteTier remote, LoadObservations observations) {
        this(
                cache,
                Internals.access(cache),
                remote,
                new WritePath(cache, remote),
                new LoadTimes(cache.name(), observations));
    }

    boolean isShared() {
        return !(remote instanceof NoRemoteTier);
    }
}
