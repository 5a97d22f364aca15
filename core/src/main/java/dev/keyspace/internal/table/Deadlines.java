package dev.keyspace.internal.table;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.time.Clock;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a segment that have a deadline, packed in an array, so that volatile policies and active expiry
 * reach them directly however few they are. Changed under the segment's lock; read without it.
 */
final class Deadlines {
    private static final @Nullable TimedEntry[] NONE = {};

    private @Nullable TimedEntry[] entries = NONE;
    private int size;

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
            entries = Arrays.copyOf(entries, size + size / 4 + 4);
        }
    }

    void add(Entry entry) {
        if (entry.deadline() != Clock.NEVER) {
            TimedEntry timed = (TimedEntry) entry;
            timed.index = size;
            entries[size++] = timed;
        }
    }

    void remove(Entry entry) {
        if (entry.deadline() != Clock.NEVER) {
            int index = ((TimedEntry) entry).index;
            if (get(index) != entry) {
                // A rebuild renumbered the entry and then ran out of memory.
                index = Arrays.asList(entries).indexOf(entry);
            }
            TimedEntry last = requireNonNull(entries[--size]);
            last.index = index;
            entries[index] = last;
            entries[size] = null;
        }
    }
}
