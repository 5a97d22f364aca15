/** One cache's rules for reads and writes: nulls, TTLs, encoding, refusals and fill guards. */
@NullMarked
package dev.keyspace.internal.cache;

import org.jspecify.annotations.NullMarked;
