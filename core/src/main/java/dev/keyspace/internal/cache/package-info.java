/** One cache's rules: nulls, TTLs, encoding, refusals, tickets and loads. */
@NullMarked
package dev.keyspace.internal.cache;

import org.jspecify.annotations.NullMarked;
