package dev.keyspace.internal.snapshot;

import org.jspecify.annotations.Nullable;

/** What a save or a load did; {@code fault} says what was wrong with the file, if anything. */
public record SnapshotCounts(
        long entries, long skipped, @Nullable String fault) {}
