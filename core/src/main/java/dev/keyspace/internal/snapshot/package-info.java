/** Saves and loads the snapshot file, whose format is in docs/formats.md. */
@NullMarked
package dev.keyspace.internal.snapshot;

import org.jspecify.annotations.NullMarked;
