package dev.keyspace.internal.table;

/** An entry whose size needs a word of its own. It serves any cache, since a few more bytes do not matter here. */
public final class LargeEntry extends TrackedEntry {
    private final int bytes;

    public LargeEntry(Object key, int hash, Object value, int size, long writeDeadline) {
        super(key, hash, value, size, writeDeadline);
        this.bytes = size;
    }

    int bytes() {
        return bytes;
    }
}
