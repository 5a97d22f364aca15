/** Replays access traces to compare hit ratios. */
@NullMarked
package dev.keyspace.benchmarks.replay;

import org.jspecify.annotations.NullMarked;
