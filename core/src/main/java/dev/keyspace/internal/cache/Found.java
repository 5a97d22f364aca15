package dev.keyspace.internal.cache;

import org.jspecify.annotations.Nullable;

/** A key's value, which may be a cached null. */
public record Found(@Nullable Object value) {}
