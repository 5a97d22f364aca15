package dev.keyspace.internal.memory.sizing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class TreeSizerTest {
    private static final long LIMIT = 1 << 30;
    private static final int UNCHECKED = 1;

    private final DeepSizer exact = new DeepSizer(ObjectLayout.current(), null);
    private final TreeSizer sizer = new TreeSizer(exact);
    private final Random lots = new Random(1);

    private record Row(String name, Object detail) {}

    private static List<Object> rows(Supplier<Object> detail) {
        List<Object> rows = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            rows.add(new Row("row " + i, detail.get()));
        }
        return rows;
    }

    private static List<Object> tree() {
        return rows(() -> new byte[20]);
    }

    private void write(Supplier<Object> values) {
        for (int i = 0; i < 1_000; i++) {
            Object value = values.get();
            assertThat(sizer.sizeOf(1, value, LIMIT, lots.nextInt())).isEqualTo(exact.sizeOf(1, value, LIMIT));
        }
    }

    private double chargeOverTruth(Object value) {
        return (double) sizer.sizeOf(1, value, LIMIT, UNCHECKED) / exact.sizeOf(1, value, LIMIT);
    }

    @Test
    void valuesThatReachAnObjectTwiceAreNeverTakenForTrees() {
        byte[] same = new byte[20];
        write(() -> rows(() -> same));
        assertThat(chargeOverTruth(rows(() -> same))).isOne();
    }

    @Test
    void oneHugeElementAfterManyTreesIsCounted() {
        write(TreeSizerTest::tree);
        List<Object> value = tree();
        value.set(77, new Row("huge", new byte[1 << 20]));
        assertThat(chargeOverTruth(value)).isOne();
    }

    @Test
    void aCycleAfterManyTreesIsCountedOnce() {
        write(TreeSizerTest::tree);
        List<Object> value = tree();
        value.add(value);
        assertThat(chargeOverTruth(value)).isOne();
    }

    @Test
    void aValueThatIsNoTreeIsChargedAtMostTwiceTheLargestTree() {
        for (int bytes : new int[] {20, 100, 1_000}) {
            write(TreeSizerTest::tree);
            byte[] same = new byte[bytes];
            List<Object> value = rows(() -> same);
            assertThat(sizer.sizeOf(1, value, LIMIT, UNCHECKED))
                    .isBetween(exact.sizeOf(1, value, LIMIT), 2 * exact.sizeOf(1, tree(), LIMIT));
        }
    }

    @Test
    void oneHugeTreeDoesNotLoosenThatBoundForGood() {
        sizer.sizeOf(1, rows(() -> new byte[10_000]), LIMIT, 0);
        write(TreeSizerTest::tree);
        byte[] same = new byte[1_000];
        assertThat(chargeOverTruth(rows(() -> same))).isOne();
    }

    @Test
    void oneCheckThatFindsNoTreeEndsTheAssumption() {
        write(TreeSizerTest::tree);
        byte[] same = new byte[20];
        assertThat(chargeOverTruth(rows(() -> same))).isGreaterThan(1);
        sizer.sizeOf(1, rows(() -> same), LIMIT, 0);
        assertThat(chargeOverTruth(rows(() -> same))).isOne();
    }

    @Test
    void aValueThatFitsTheLimitIsNotRefusedForWhatItRepeats() {
        write(TreeSizerTest::tree);
        List<Object> value = new ArrayList<>(Collections.nCopies(100, new byte[100]));
        assertThat(sizer.sizeOf(1, value, 1_000, UNCHECKED)).isEqualTo(exact.sizeOf(1, value, LIMIT));
    }
}
