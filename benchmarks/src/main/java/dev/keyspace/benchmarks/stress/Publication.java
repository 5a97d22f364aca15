package dev.keyspace.benchmarks.stress;

import static java.util.Objects.requireNonNull;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.Clock;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** Races one writer against one reader of the table. Any outcome that is not listed fails. */
public final class Publication {
    private static final int ABSENT = -1;

    private Publication() {}

    /** Its field is not final, so only the table can publish it safely. */
    private static final class Box {
        int number;

        Box(int number) {
            this.number = number;
        }
    }

    private static Table filled(int entries) {
        Table table = new Table(0, 0);
        for (int key = 0; key < entries; key++) {
            put(table, key, 1, false);
        }
        return table;
    }

    private static void put(Table table, int key, int number, boolean inPlace) {
        table.write(key, true, segment -> {
            Entry old = table.find(key, key);
            if (old == null) {
                table.link(segment, new Entry(key, key, new Box(number), 0));
            } else if (inPlace) {
                table.overwrite(segment, old, new Box(number), 0, Clock.NEVER);
            } else {
                table.replace(segment, old, new Entry(key, key, new Box(number), 0));
            }
            return segment;
        });
    }

    private static int get(Table table, int key) {
        for (Entry entry = table.find(key, key); entry != null; entry = table.find(key, key)) {
            if (entry.value() instanceof Box box) {
                return box.number;
            }
        }
        return ABSENT;
    }

    /** An insertion that makes the table grow. */
    @JCStressTest
    @State
    @Outcome(
            id = {"-1, 1", "2, 1"},
            expect = ACCEPTABLE,
            desc = "The new value is absent or whole; the old one stays")
    public static class Insertion {
        private final Table table = filled(5);

        @Actor
        public void write() {
            put(table, 9, 2, false);
        }

        @Actor
        public void read(II_Result result) {
            result.r1 = get(table, 9);
            result.r2 = get(table, 0);
        }
    }

    /** An overwrite in place, then one by a new entry. */
    @JCStressTest
    @State
    @Outcome(
            id = {"1, [123]", "2, [23]", "3, 3"},
            expect = ACCEPTABLE,
            desc = "Never absent, torn or going back")
    public static class Overwrite {
        private final Table table = filled(1);

        @Actor
        public void write() {
            put(table, 0, 2, true);
            put(table, 0, 3, false);
        }

        @Actor
        public void read(II_Result result) {
            result.r1 = get(table, 0);
            result.r2 = get(table, 0);
        }
    }

    /** A removal whose slot another key takes. */
    @JCStressTest
    @State
    @Outcome(
            id = {"1, 1", "1, -1", "-1, -1"},
            expect = ACCEPTABLE,
            desc = "Never the other key's value, and gone for good")
    public static class SlotReuse {
        private final Table table = filled(1);

        @Actor
        public void write() {
            table.remove(requireNonNull(table.find(0, 0)), entry -> true, Long.MAX_VALUE);
            put(table, 9, 2, false);
        }

        @Actor
        public void read(II_Result result) {
            result.r1 = get(table, 0);
            result.r2 = get(table, 0);
        }
    }
}
