package dev.keyspace.internal.table;

import java.util.ArrayList;
import java.util.List;

/** The ways in which segments are replaced by new ones with the same entry objects: to grow, shrink, merge or mend. */
final class SegmentRebuilds {
    /** Up to this depth segments split early, which gives a medium cache 16 locks. */
    private static final int EAGER_DEPTH = 4;

    private static final int EAGER_GROUPS = 256;
    private static final int MAX_GROUPS = 1024;
    private static final int MERGE_BELOW = 256;

    private SegmentRebuilds() {}

    /** The caller holds the lock. */
    static void grow(Segment full) {
        Table table = full.table();
        List<Entry> entries = full.entries();
        Segment[] old = {full};
        int splitAt = full.depth < EAGER_DEPTH ? EAGER_GROUPS : MAX_GROUPS;
        if (full.groups() < splitAt || full.depth == Directory.MAX_DEPTH) {
            table.publish(old, new Segment[] {fill(table, full.depth, full.start, full.groups() * 2, entries)});
            return;
        }
        long middle = (full.start + full.end()) / 2;
        List<Entry> low = new ArrayList<>(entries.size());
        List<Entry> high = new ArrayList<>(entries.size());
        for (Entry entry : entries) {
            (Directory.prefix(table.spread(entry.hash())) < middle ? low : high).add(entry);
        }
        int depth = full.depth + 1;
        table.publish(old, new Segment[] {
            fill(table, depth, full.start, full.groups(), low), fill(table, depth, middle, full.groups(), high)
        });
    }

    /** Replaces a locked segment whose last change was cut short, leaving out whatever that change may have touched. */
    static void mend(Segment damaged, Entry suspect) {
        List<Entry> kept = new ArrayList<>();
        List<Entry> dropped = new ArrayList<>(List.of(suspect));
        for (Entry entry : damaged.entries()) {
            (entry.hash() == suspect.hash() ? dropped : kept).add(entry);
        }
        Segment fresh = fill(damaged.table(), damaged.depth, damaged.start, damaged.groups(), kept);
        damaged.table().publish(new Segment[] {damaged}, new Segment[] {fresh}, dropped.toArray(new Entry[0]));
    }

    /** Gives back the memory of a segment that has become mostly empty, unless its lock is taken. */
    static void trim(Segment segment) {
        if (segment.isSparse() && segment.state.tryLock()) {
            try {
                if (isSound(segment) && segment.isSparse()) {
                    shrink(segment.depth, segment.entries(), segment);
                }
            } finally {
                segment.state.held = false;
            }
        }
    }

    /** Returns whether it did. It takes only locks that are free. */
    static boolean mergeWithPrevious(Segment high) {
        long span = high.end() - high.start;
        if ((high.start & span) == 0) {
            return false;
        }
        Segment low = high.table().segmentAt(high.start - span);
        if (low.depth != high.depth || low.count() + high.count() >= MERGE_BELOW || !low.state.tryLock()) {
            return false;
        }
        boolean both = false;
        try {
            both = high.state.tryLock();
            if (!both || !isSound(low) || !isSound(high)) {
                return false;
            }
            List<Entry> entries = low.entries();
            entries.addAll(high.entries());
            shrink(low.depth - 1, entries, low, high);
            return true;
        } finally {
            if (both) {
                high.state.held = false;
            }
            low.state.held = false;
        }
    }

    private static boolean isSound(Segment locked) {
        return !locked.isRetired() && locked.suspect == null;
    }

    private static void shrink(int depth, List<Entry> entries, Segment... old) {
        int placed = 0;
        for (Segment segment : old) {
            placed += segment.placed();
        }
        int groups = 1;
        while (SlotGroups.capacity(groups) < placed + placed / 2) {
            groups *= 2;
        }
        Table table = old[0].table();
        table.publish(old, new Segment[] {fill(table, depth, old[0].start, groups, entries)});
    }

    /** Returns the segment locked. */
    private static Segment fill(Table table, int depth, long start, int groups, List<Entry> entries) {
        Segment segment = new Segment(table, depth, start, groups);
        segment.state.held = true;
        for (Entry entry : entries) {
            if (segment.placed() == segment.slots()) {
                // Entries that came out of the overflow have taken the spare slots.
                return fill(table, depth, start, groups * 2, entries);
            }
            segment.add(entry, table.spread(entry.hash()));
        }
        return segment;
    }
}
