/** Shows the tier's state in health. It is always up, since caching works without Redis. */
@NullMarked
package dev.keyspace.redis.internal.health;

import org.jspecify.annotations.NullMarked;
