/** Loads: the decision between a hit, a wait and a load, and what ends a load. Start at {@code Loads}. */
@NullMarked
package dev.keyspace.internal.load;

import org.jspecify.annotations.NullMarked;
