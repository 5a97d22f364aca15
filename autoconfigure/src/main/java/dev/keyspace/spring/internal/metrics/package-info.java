/** Micrometer meters. */
@NullMarked
package dev.keyspace.spring.internal.metrics;

import org.jspecify.annotations.NullMarked;
