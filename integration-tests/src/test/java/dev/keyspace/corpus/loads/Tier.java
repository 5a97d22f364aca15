package dev.keyspace.corpus.loads;

/** Where a cache keeps its values. */
enum Tier {
    LOCAL,
    /** In Redis too, as with {@code shared: values}. */
    SHARED
}
