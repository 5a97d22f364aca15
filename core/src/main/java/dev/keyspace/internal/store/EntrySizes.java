package dev.keyspace.internal.store;

import dev.keyspace.internal.expiry.ExpirySettings;
import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.memory.sizing.ObjectLayout;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What an entry costs the budget: the objects of its key and value, and the overhead of its type. */
final class EntrySizes {
    /** A slot with its tag at a table's usual load, in addition to the reference itself. */
    private static final int SLOT_EXTRA = 2;

    private final ObjectLayout layout;
    private final DeepSizer sizer;
    private final long plain;
    private final long timed;
    private final long tracked;
    private final long overflow;

    EntrySizes(ObjectLayout layout, @Nullable ToLongFunction<Object> customSizer) {
        this.layout = layout;
        this.sizer = new DeepSizer(layout, customSizer);
        // Tables are between three eighths and three quarters full, and each entry is charged the average share.
        int slot = 2 * layout.reference() + SLOT_EXTRA;
        this.plain = layout.shallow(Entry.class) + slot;
        this.timed = layout.shallow(TimedEntry.class) + slot + layout.reference();
        this.tracked = layout.shallow(TrackedEntry.class) + slot + layout.reference();
        this.overflow = layout.object(3, 4) + 2 * layout.object(2, 4) + 6L * layout.reference();
    }

    DeepSizer sizer() {
        return sizer;
    }

    /** The overhead of an entry that holds this many groups of common objects. */
    long commonOverhead(int groups) {
        return tracked + 2 * layout.object(2, 0) + 2L * Long.BYTES + (groups > 2 ? layout.references(groups) : 0);
    }

    long overhead(ExpirySettings expiry, long deadline) {
        return expiry.isTracked() ? tracked : deadline == Clock.NEVER ? plain : timed;
    }

    /** The extra bytes of an entry with these tags: its wider type, its listing, and for each tag the text and a pair in a skip list. */
    long tags(List<String> names, ExpirySettings expiry, long deadline) {
        long bytes = tracked
                - overhead(expiry, deadline)
                + 2L * Long.BYTES
                + layout.object(4, Long.BYTES)
                + layout.object(2, 0)
                + layout.references(names.size());
        for (String name : names) {
            bytes += sizer.sizeOf(name, null, Integer.MAX_VALUE)
                    + layout.object(2, Integer.BYTES + Long.BYTES)
                    + layout.object(3, 0) * 3 / 2;
        }
        return bytes;
    }

    /** The extra bytes of an entry whose hash code too many others share. */
    long overflow() {
        return overflow;
    }
}
