/** Spring's {@code Cache} over a core cache, with the remote tier and the caller's transaction added. */
@NullMarked
package dev.keyspace.spring.internal.cache;

import org.jspecify.annotations.NullMarked;
