/** Keyspace beside Ehcache as Hibernate's second-level cache. */
@NullMarked
package dev.keyspace.benchmarks.hibernate;

import org.jspecify.annotations.NullMarked;
