/** The monotonic clock behind deadlines, and the access clock behind eviction scores. */
@NullMarked
package dev.keyspace.internal.time;

import org.jspecify.annotations.NullMarked;
