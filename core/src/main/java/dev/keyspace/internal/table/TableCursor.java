package dev.keyspace.internal.table;

import org.jspecify.annotations.Nullable;

/**
 * Goes through a table's entries again and again, one at a time. It takes no lock and holds on to no entry, so a pass
 * may skip or repeat some entries of a segment that is rebuilt meanwhile.
 */
public final class TableCursor {
    private final Table table;
    private long prefix;
    private int position;

    public TableCursor(Table table) {
        this.table = table;
    }

    /** Returns the next entry, or null once at the end of each pass. */
    public @Nullable Entry next() {
        while (prefix < Table.PREFIXES) {
            Segment segment = table.segmentAt(prefix);
            while (position < segment.positions()) {
                Entry entry = segment.at(position++);
                if (entry != null) {
                    return entry;
                }
            }
            prefix = segment.end();
            position = 0;
        }
        prefix = 0;
        return null;
    }
}
