/** Saves and loads the snapshot file, whose format is in docs/snapshots.md. */
@NullMarked
package dev.keyspace.internal.snapshot;

import org.jspecify.annotations.NullMarked;
