/** Builds the manager from the properties and the application's beans. */
@NullMarked
package dev.keyspace.spring.internal.wiring;

import org.jspecify.annotations.NullMarked;
