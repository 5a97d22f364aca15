/** Estimates the hit ratio at other budgets. */
@NullMarked
package dev.keyspace.internal.advisor;

import org.jspecify.annotations.NullMarked;
