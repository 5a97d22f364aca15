/** Building blocks for threads: waiting, tracking of mutations, counters, variable handles and worker threads. */
@NullMarked
package dev.keyspace.internal.concurrent;

import org.jspecify.annotations.NullMarked;
