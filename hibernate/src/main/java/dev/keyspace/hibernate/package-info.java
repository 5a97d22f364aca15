/** Keeps Hibernate's second-level cache in the same budget as the application's other caches. */
@NullMarked
package dev.keyspace.hibernate;

import org.jspecify.annotations.NullMarked;
