/** Shrinks the budget while the heap is too full. */
@NullMarked
package dev.keyspace.internal.memory.heap;

import org.jspecify.annotations.NullMarked;
