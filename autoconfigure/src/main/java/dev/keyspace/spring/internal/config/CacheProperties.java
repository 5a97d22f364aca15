package dev.keyspace.spring.internal.config;

import java.time.Duration;

/**
 * The value type that the configuration metadata gives for {@code keyspace.caches}, from which IDEs complete the
 * settings of a named cache. Nothing is bound to it.
 *
 * @param ttl life from the last write
 * @param maxIdle life from the last access
 * @param nullTtl life of a cached null
 * @param ttlJitter each life is shortened by a random percentage up to this
 * @param cacheNullValues whether nulls are cached
 * @param maxmemory this cache's cap in bytes inside the shared budget
 * @param maxEntries this cache's cap in entries
 * @param refreshAfter an older entry is reloaded while it is still served
 * @param refreshIn background, or caller to reload on the thread that finds an entry due
 * @param retryAfter the least time after a failed refresh until that key is tried again
 * @param cost what a miss costs, as a duration, instead of the measured time
 * @param store reference, or serialized to keep bytes and hand out copies
 * @param shared what other instances share through Redis
 */
public record CacheProperties(
        Duration ttl,
        Duration maxIdle,
        Duration nullTtl,
        String ttlJitter,
        Boolean cacheNullValues,
        String maxmemory,
        Long maxEntries,
        Duration refreshAfter,
        String refreshIn,
        Duration retryAfter,
        String cost,
        String store,
        Sharing shared) {}
