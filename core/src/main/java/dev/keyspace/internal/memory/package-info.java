/** The budget in bytes. */
@NullMarked
package dev.keyspace.internal.memory;

import org.jspecify.annotations.NullMarked;
