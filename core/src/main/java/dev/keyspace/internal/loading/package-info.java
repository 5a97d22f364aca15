/** One load per key at a time, with no lock held while a loader runs. */
@NullMarked
package dev.keyspace.internal.loading;

import org.jspecify.annotations.NullMarked;
