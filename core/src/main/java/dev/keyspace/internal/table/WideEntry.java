package dev.keyspace.internal.table;

import org.jspecify.annotations.Nullable;

/** An entry that needs more fields than usual: its size takes a whole word, or it holds objects that others share. */
public final class WideEntry extends TrackedEntry {
    private final int bytes;
    private final @Nullable Shares shares;

    /** An entry's hold on shared objects, which are not part of its size. */
    public interface Shares {
        /** Their bytes, divided among the entries that hold them. */
        long fairShare();

        /** Must be called once, when the entry has left. */
        void release();
    }

    public WideEntry(Object key, int hash, Object value, int size, long writeDeadline, @Nullable Shares shares) {
        super(key, hash, value, size, writeDeadline);
        this.bytes = size;
        this.shares = shares;
    }

    public static @Nullable Shares sharesOf(@Nullable Entry entry) {
        return entry instanceof WideEntry wide ? wide.shares : null;
    }

    int bytes() {
        return bytes;
    }
}
