/** Building blocks for threads: a lock, counters, variable handles and worker threads. */
@NullMarked
package dev.keyspace.internal.concurrent;

import org.jspecify.annotations.NullMarked;
