/** Joins table, budget, eviction and expiry into stores that hold objects and know nothing of a cache's rules. */
@NullMarked
package dev.keyspace.internal.store;

import org.jspecify.annotations.NullMarked;
