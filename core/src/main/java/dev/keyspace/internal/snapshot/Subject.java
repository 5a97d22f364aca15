package dev.keyspace.internal.snapshot;

import dev.keyspace.internal.engine.Store;

/** A cache that is saved or loaded. A serialized one holds the codec's bytes already. */
public record Subject(Store store, boolean serialized, boolean cacheNulls) {}
