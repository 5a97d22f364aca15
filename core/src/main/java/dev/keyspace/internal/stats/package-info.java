/** Exact counters that cost a hit no atomic instruction. */
@NullMarked
package dev.keyspace.internal.stats;

import org.jspecify.annotations.NullMarked;
