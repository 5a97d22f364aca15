/** The interface behind which a module adds a second tier to local caches. */
@NullMarked
package dev.keyspace.spring.internal.tier;

import org.jspecify.annotations.NullMarked;
