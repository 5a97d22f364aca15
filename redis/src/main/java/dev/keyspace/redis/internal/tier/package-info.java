/** The shared caches, between Spring's interface and the link to Redis. */
@NullMarked
package dev.keyspace.redis.internal.tier;

import org.jspecify.annotations.NullMarked;
