package dev.keyspace.redis.internal.tier;

/** What is counted for each shared cache. */
enum TierCounter {
    HITS,
    MISSES,
    SENT,
    RECEIVED,
    FAILED_COMMANDS,
    UNREADABLE,
    UNENCODABLE
}
