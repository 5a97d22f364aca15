/** Named caches that share one budget in bytes, with Redis's eviction and expiry. Start at {@link dev.keyspace.Keyspace}. */
@NullMarked
package dev.keyspace;

import org.jspecify.annotations.NullMarked;
