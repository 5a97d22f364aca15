/** Spring's cache abstraction on a {@link dev.keyspace.Keyspace}. */
@NullMarked
package dev.keyspace.spring;

import org.jspecify.annotations.NullMarked;
