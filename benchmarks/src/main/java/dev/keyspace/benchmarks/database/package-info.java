/** Measures the time spent in cached methods that query a real PostgreSQL. */
@NullMarked
package dev.keyspace.benchmarks.database;

import org.jspecify.annotations.NullMarked;
