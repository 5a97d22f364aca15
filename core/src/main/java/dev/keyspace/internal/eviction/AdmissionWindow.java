package dev.keyspace.internal.eviction;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The newest entries, which are spared until they have had a chance to be read (the window of W-TinyLFU: Einziger,
 * Friedman and Manes, 2017). An entry leaves once enough entries or bytes have been written after it.
 *
 * <p>The window holds names, not entries, so it keeps nothing alive. A reader may meet a slot that is just being
 * written, which at worst judges one entry too early or not at all.
 */
final class AdmissionWindow {
    /** The window takes at most this share of the entries, and at most this many. */
    private static final int ENTRY_SHARE = 64;

    private static final int LONGEST = 256;
    private static final int BYTE_SHARE = 50;
    private static final int SLOTS = 2 * LONGEST;
    private static final int COUNT_BITS = 20;
    private static final int COUNT_MASK = (1 << COUNT_BITS) - 1;

    private final long[] names = new long[SLOTS];

    /** For each entry, the value of {@link #written} just after it was added. */
    private final long[] marks = new long[SLOTS];

    /** The bytes added so far in the high bits, and the entries in the low ones. Both wrap around. */
    private final AtomicLong written = new AtomicLong();

    /** The number of the last entry that has left. */
    private final AtomicInteger left = new AtomicInteger();

    void add(long name, long size) {
        long mark = written.addAndGet(size << COUNT_BITS | 1);
        names[(int) mark & (SLOTS - 1)] = name;
        marks[(int) mark & (SLOTS - 1)] = mark;
    }

    /** Takes out the oldest entry if its time is up, among this many entries under this limit; or gives NO_ENTRY. */
    long poll(long entries, long limitBytes) {
        int last = left.get();
        long now = written.get();
        int waiting = ((int) now - last) & COUNT_MASK;
        // Writes that needed no eviction have overwritten the oldest names, which sampling will find instead.
        int next = waiting > SLOTS ? (int) now - SLOTS + 1 : last + 1;
        long since = now - marks[next & (SLOTS - 1)];
        boolean due = waiting > Math.max(1, Math.min(LONGEST, entries / ENTRY_SHARE))
                || (waiting > 0 && since >>> COUNT_BITS > limitBytes / BYTE_SHARE);
        return due && left.compareAndSet(last, next) ? names[next & (SLOTS - 1)] : Evictor.NO_ENTRY;
    }

    boolean holds(long name) {
        int last = left.get();
        int waiting = Math.min(SLOTS, ((int) written.get() - last) & COUNT_MASK);
        for (int i = 1; i <= waiting; i++) {
            if (names[(last + i) & (SLOTS - 1)] == name) {
                return true;
            }
        }
        return false;
    }
}
