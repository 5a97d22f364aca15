/** A product catalogue that caches with Keyspace. */
@NullMarked
package dev.keyspace.sample;

import org.jspecify.annotations.NullMarked;
