package dev.keyspace.internal.engine;

/** Why an entry left a cache. */
public enum Cause {
    EXPIRED,
    EVICTED,
    REPLACED,
    REMOVED
}
