/** Throughput, footprint and latency, through Spring's Cache interface. */
@NullMarked
package dev.keyspace.benchmarks.speed;

import org.jspecify.annotations.NullMarked;
