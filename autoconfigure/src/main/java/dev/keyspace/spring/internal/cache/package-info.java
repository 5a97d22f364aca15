/** Adapts a core cache to Spring's interface. */
@NullMarked
package dev.keyspace.spring.internal.cache;

import org.jspecify.annotations.NullMarked;
