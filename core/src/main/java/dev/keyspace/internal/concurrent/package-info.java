/**
 * Building blocks for threads: waiting, tracking of mutations, counters, variable handles and worker threads.
 *
 * <p>An Error, such as a stack overflow, can strike between any two steps, and the thread may be unable to make even one more call. So
 * the failing thread only writes one field, and others clean up:
 *
 * <ul>
 *   <li>Under a lock, it frees the lock.
 *   <li>In a change of a segment, it names the entry as suspect. The next writer rebuilds the segment without it.
 *   <li>In a change of the accounts, it marks the {@code MutationTracker} as in doubt. The next cycle holds writers back for a moment,
 *       and {@code Recount} takes the figures from the tables.
 *   <li>In a load, it marks the {@code InFlightLoad} as left. The next caller loads, and waiters are woken within a second.
 * </ul>
 *
 * <p>Readers never wait. A writer can wait for a segment's lock, for a recount, or for room that other writers hold, always in
 * {@code ThreadWait}. The background thread and evictions pass over a lock that is taken, and closing waits two seconds for a stuck key.
 * Listeners are handed their removals only after the change has ended.
 */
@NullMarked
package dev.keyspace.internal.concurrent;

import org.jspecify.annotations.NullMarked;
