/** Access to fields with a chosen memory ordering. */
@NullMarked
package dev.keyspace.internal.memory;

import org.jspecify.annotations.NullMarked;
