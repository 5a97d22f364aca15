package dev.keyspace.internal.expiry;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.Table;
import java.util.function.Predicate;

/** A place among one cache's entries with deadlines, from which the next look resumes. */
public final class ExpireCursor {
    private static final int UNSTARTED = Integer.MAX_VALUE;

    private final Table table;
    private final Predicate<Entry> expire;
    private long prefix;
    private int remaining = UNSTARTED;
    private int examined;
    private int expired;

    /** {@code expire} removes an entry if its deadline has passed, and says whether it did. */
    public ExpireCursor(Table table, Predicate<Entry> expire) {
        this.table = table;
        this.expire = expire;
    }

    long expiring() {
        return table.sum(Segment::expiring);
    }

    /** How many entries the last {@link #advance} looked at. */
    int examined() {
        return examined;
    }

    /** How many entries the last {@link #advance} removed. */
    int expired() {
        return expired;
    }

    /** Looks at the next {@code wanted} entries, or fewer if a pass ends first. */
    void advance(int wanted) {
        examined = 0;
        expired = 0;
        for (int passes = 0; examined < wanted; ) {
            Segment segment = table.segmentAt(prefix);
            // Downwards, because a removal fills its gap with the last entry, which has then been seen.
            remaining = Math.min(remaining, segment.expiring());
            if (remaining == 0) {
                remaining = UNSTARTED;
                prefix = segment.end() % Table.PREFIXES;
                if (prefix == 0 && (examined > 0 || ++passes == 2)) {
                    return;
                }
                continue;
            }
            Entry entry = segment.at(~--remaining);
            examined++;
            if (entry != null && expire.test(entry)) {
                expired++;
            }
        }
    }
}
