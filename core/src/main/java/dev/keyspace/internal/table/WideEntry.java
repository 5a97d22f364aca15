package dev.keyspace.internal.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** An entry that needs more fields than usual: its size takes a whole word, it holds common objects, or it has tags. */
public final class WideEntry extends TrackedEntry {
    private final int bytes;
    private final @Nullable CommonHold commonHold;
    private final @Nullable Tags tags;

    /** An entry's hold on common objects, which are not part of its size. */
    public interface CommonHold {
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
            @Nullable CommonHold commonHold,
            @Nullable Tags tags) {
        super(key, hash, value, size, writeDeadline);
        this.bytes = size;
        this.commonHold = commonHold;
        this.tags = tags;
    }

    public static @Nullable CommonHold commonHoldOf(@Nullable Entry entry) {
        return entry instanceof WideEntry wide ? wide.commonHold : null;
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
