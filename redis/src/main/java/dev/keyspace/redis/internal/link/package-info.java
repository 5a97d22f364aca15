/** The connection to Redis, and the watch on whether it can be trusted. */
@NullMarked
package dev.keyspace.redis.internal.link;

import org.jspecify.annotations.NullMarked;
