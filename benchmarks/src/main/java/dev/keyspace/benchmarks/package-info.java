/** The command line of the benchmarks. */
@NullMarked
package dev.keyspace.benchmarks;

import org.jspecify.annotations.NullMarked;
