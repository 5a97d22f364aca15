/** Shares invalidations, and optionally values, between instances through Redis. */
@NullMarked
package dev.keyspace.redis;

import org.jspecify.annotations.NullMarked;
