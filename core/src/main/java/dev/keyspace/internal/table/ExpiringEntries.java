package dev.keyspace.internal.table;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.time.Clock;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a segment that have a deadline, packed in an array, so that volatile policies and active expiry
 * reach them directly however few they are. Changed under the segment's lock; read without it.
 *
 * <p>Each block of the array has a bound, before which none of its entries expires. Only blocks whose bound has passed are
 * searched, and that makes it exact again. So a read can extend a deadline without telling anyone.
 *
 * <p>It is one object with that lock and the segment's counts, since a write needs them all.
 */
class ExpiringEntries extends SpinLock {
    private static final @Nullable TimedEntry[] NONE = {};
    private static final long[] NO_BOUNDS = {};
    private static final int BLOCK = 16;

    @Nullable
    TimedEntry[] entries = NONE;

    private long[] bounds = NO_BOUNDS;
    private int size;
    /** The block in which the search goes on. */
    private int searched;

    int size() {
        return size;
    }

    @Nullable
    TimedEntry get(int index) {
        @Nullable TimedEntry[] array = entries;
        return index < array.length ? array[index] : null;
    }

    /** Does the allocation that {@link #add} may need, so that running out of memory leaves nothing half linked. */
    void reserve(Entry entry) {
        if (entry.deadline() != Clock.NEVER && size == entries.length) {
            int length = size + size / 4 + 4;
            bounds = Arrays.copyOf(bounds, blocks(length));
            entries = Arrays.copyOf(entries, length);
        }
    }

    /** An entry that a rebuild copies keeps its index until {@link Directory#publish}, since the rebuild may yet fail. */
    void add(Entry entry) {
        if (entry.deadline() != Clock.NEVER) {
            TimedEntry timed = (TimedEntry) entry;
            bounds[size / BLOCK] = Math.min(size % BLOCK == 0 ? Clock.NEVER : bounds[size / BLOCK], timed.deadline());
            if (timed.index < 0) {
                timed.index = size;
            }
            entries[size++] = timed;
        }
    }

    void remove(Entry entry) {
        if (entry.deadline() != Clock.NEVER) {
            int index = ((TimedEntry) entry).index;
            TimedEntry last = requireNonNull(entries[--size]);
            last.index = index;
            entries[index] = last;
            entries[size] = null;
            bounds[index / BLOCK] = Math.min(bounds[index / BLOCK], last.deadline());
        }
    }

    /** Notes that an entry is getting a deadline which may be nearer than its old one. */
    void bringForward(Entry entry, long deadline) {
        int block = ((TimedEntry) entry).index / BLOCK;
        bounds[block] = Math.min(bounds[block], deadline);
    }

    /** An entry whose deadline is before {@code now}, or null if there is none. */
    @Nullable
    TimedEntry nextExpired(long now) {
        int blocks = blocks(size);
        // Downwards, because a removal fills its gap with the last entry, which has then been seen.
        for (int left = blocks; left > 0; left--, searched--) {
            searched = searched < 0 || searched >= blocks ? blocks - 1 : searched;
            if (bounds[searched] < now) {
                long bound = Clock.NEVER;
                for (int index = Math.min(size, (searched + 1) * BLOCK) - 1; index >= searched * BLOCK; index--) {
                    TimedEntry entry = requireNonNull(entries[index]);
                    long deadline = entry.deadline();
                    if (deadline < now) {
                        return entry;
                    }
                    bound = Math.min(bound, deadline);
                }
                bounds[searched] = bound;
            }
        }
        return null;
    }

    /** A time before which no entry expires. */
    long bound() {
        long bound = Clock.NEVER;
        for (int block = blocks(size) - 1; block >= 0; block--) {
            bound = Math.min(bound, bounds[block]);
        }
        return bound;
    }

    private static int blocks(int length) {
        return (length + BLOCK - 1) / BLOCK;
    }
}
