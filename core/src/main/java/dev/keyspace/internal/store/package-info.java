/**
 * Joins table, budget, eviction and expiry into stores that hold objects and know nothing of a cache's rules.
 *
 * <p>To scale with the cores, a hit reads only memory that is seldom written. For N entries:
 *
 * <ul>
 *   <li>Directory, segment headers and settings are written by a split or a change of settings.
 *   <li>The access clock is written by one insertion in N/512 and once a second, and the clock's horizon at most ten times a second.
 *   <li>An entry is written by its first reader after each tick, and under LFU by any reader that raises the counter.
 *   <li>Hit and miss counters belong to one thread each. Threads whose ids collide modulo 256 use a striped adder.
 *   <li>The adaptive model is written by about one hit in N/8,192 that follows a tick. It is recomputed 16 times for each turnover, or less
 *       often below 16,000 entries.
 * </ul>
 *
 * <p>Writers share more:
 *
 * <ul>
 *   <li>A segment's lock, counts and sampling position. There is one segment up to 1,344 entries, 16 from about 11,000, and then one for
 *       every 2,700 to 5,400.
 *   <li>The budget and the cache's counters, when a write's size differs from that of its victims or its old value. At about 100 ns for
 *       each transfer between cores, this is the limit for a large cache.
 *   <li>The admission window's two counters at every insertion into a full keyspace, a cache's recent costs at every load, and its
 *       eviction age and a random place of the ghost table at every eviction.
 * </ul>
 *
 * <p>An eviction pool, of which there are at least two for each core, and a place in the {@code MutationTracker} have one thread at a time.
 */
@NullMarked
package dev.keyspace.internal.store;

import org.jspecify.annotations.NullMarked;
