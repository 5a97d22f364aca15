/** Policies, and the sampler and pool that choose a victim by their scores. */
@NullMarked
package dev.keyspace.internal.eviction;

import org.jspecify.annotations.NullMarked;
