/** Expiry settings, and the active cycle that removes expired entries which nobody reads. */
@NullMarked
package dev.keyspace.internal.expiry;

import org.jspecify.annotations.NullMarked;
