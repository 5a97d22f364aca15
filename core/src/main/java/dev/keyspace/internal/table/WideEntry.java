package dev.keyspace.internal.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** An entry that needs more fields than usual: its size takes a whole word, it holds objects that others share, or it has tags. */
public final class WideEntry extends TrackedEntry {
    private final int bytes;
    private final @Nullable Shares shares;
    private final @Nullable Tags tags;

    /** An entry's hold on shared objects, which are not part of its size. */
    public interface Shares {
        /** Their bytes, divided among the entries that hold them. */
        long fairShare();

        /** Must be called once, when the entry has left. */
        void release();
    }

    /** An entry's places in the index of tags. They are part of its size. */
    public interface Tags {
        List<String> names();

        /** Must be called when the entry has left. */
        void release();
    }

    public WideEntry(
            Object key,
            int hash,
            Object value,
            int size,
            long writeDeadline,
            @Nullable Shares shares,
            @Nullable Tags tags) {
        super(key, hash, value, size, writeDeadline);
        this.bytes = size;
        this.shares = shares;
        this.tags = tags;
    }

    public static @Nullable Shares sharesOf(@Nullable Entry entry) {
        return entry instanceof WideEntry wide ? wide.shares : null;
    }

    public static @Nullable Tags tagsOf(@Nullable Entry entry) {
        return entry instanceof WideEntry wide ? wide.tags : null;
    }

    public static List<String> tagNamesOf(@Nullable Entry entry) {
        Tags tags = tagsOf(entry);
        return tags == null ? List.of() : tags.names();
    }

    int bytes() {
        return bytes;
    }
}
