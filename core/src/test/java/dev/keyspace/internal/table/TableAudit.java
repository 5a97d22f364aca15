package dev.keyspace.internal.table;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.internal.time.Clock;
import java.util.ArrayList;
import java.util.List;

/** Checks the structure of a table that no thread is changing. */
public final class TableAudit {
    private TableAudit() {}

    /** The slots of all segments, used or not. */
    public static long capacity(Table table) {
        return table.sum(Segment::slots);
    }

    /** Returns the table's entries. */
    public static List<Entry> audit(Table table) {
        List<Entry> all = new ArrayList<>();
        for (long cursor = 0; cursor < Table.PREFIXES; ) {
            Segment segment = table.segmentAt(cursor);
            assertThat(segment.start).isEqualTo(cursor);
            assertThat(table.segmentAt(segment.end() - 1)).isSameAs(segment);
            assertThat(segment.isRetired()).isFalse();
            assertThat(segment.state.tryLock()).as("no lock is left held").isTrue();
            List<Entry> entries = segment.entries();
            segment.state.held = false;
            assertThat(segment.suspect).isNull();
            assertThat(segment.bytes())
                    .isEqualTo(entries.stream().mapToLong(Entry::size).sum());
            long earliest = entries.stream().mapToLong(Entry::deadline).min().orElse(Clock.NEVER);
            assertThat(Math.max(segment.state.due, segment.state.bound()))
                    .as("the index of deadlines")
                    .isLessThanOrEqualTo(earliest);
            assertThat(entries).hasSize(segment.count());
            int expiring = 0;
            for (Entry entry : entries) {
                boolean timed = entry.deadline() != Clock.NEVER;
                expiring += timed ? 1 : 0;
                if (entry.value() == null) {
                    throw new AssertionError("Entry " + entry.key() + " has no value");
                }
                if (table.find(entry.key(), entry.hash()) != entry) {
                    throw new AssertionError("Entry " + entry.key() + " cannot be found");
                }
                if (timed && segment.at(~((TimedEntry) entry).index) != entry) {
                    throw new AssertionError("Entry " + entry.key() + " is not at its place among the deadlines");
                }
            }
            assertThat(segment.expiring()).isEqualTo(expiring);
            all.addAll(entries);
            cursor = segment.end();
        }
        return all;
    }
}
