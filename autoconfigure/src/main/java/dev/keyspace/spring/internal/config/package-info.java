/** Reads and checks the properties, for start-up and for live changes alike. */
@NullMarked
package dev.keyspace.spring.internal.config;

import org.jspecify.annotations.NullMarked;
