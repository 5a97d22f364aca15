/** Tables and charts. */
@NullMarked
package dev.keyspace.benchmarks.report;

import org.jspecify.annotations.NullMarked;
