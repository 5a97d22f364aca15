/** Estimates the heap that a key and a value hold, with no agent, flag or Unsafe. */
@NullMarked
package dev.keyspace.internal.memory.sizing;

import org.jspecify.annotations.NullMarked;
