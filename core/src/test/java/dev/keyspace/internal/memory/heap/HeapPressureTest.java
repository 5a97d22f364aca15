package dev.keyspace.internal.memory.heap;

import static dev.keyspace.internal.memory.heap.HeapPressure.Kind.FULL;
import static dev.keyspace.internal.memory.heap.HeapPressure.Kind.OLD_ROUND;
import static dev.keyspace.internal.memory.heap.HeapPressure.Kind.YOUNG;
import static dev.keyspace.internal.memory.heap.HeapPressure.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A heap of 1,000 bytes with a limit of 90%, and a budget of 500. */
class HeapPressureTest {
    private final HeapPressure pressure = new HeapPressure(1_000, 0.9, 0.05);
    private long now;

    private long collect(HeapPressure.Kind kind, long after, long cached) {
        now += 100;
        return pressure.onCollection(new HeapPressure.Reading(kind, after, now, now, now), cached, 500);
    }

    @Test
    void garbageLeftByYoungCollectionsIsNoPressure() {
        for (int i = 0; i < 100; i++) {
            assertThat(collect(YOUNG, 990, 500)).isEqualTo(NONE);
        }
    }

    @Test
    void aFullCollectionShrinksTheBudgetAndRoomBringsItBack() {
        assertThat(collect(FULL, 950, 500)).isEqualTo(405);
        assertThat(collect(YOUNG, 990, 405)).isEqualTo(405);
        assertThat(collect(YOUNG, 805, 405)).isEqualTo(455);
        assertThat(collect(YOUNG, 600, 455)).isEqualTo(NONE);
    }

    @Test
    void concurrentRoundsCountOnlyIfNoneGetsBelowTheLimit() {
        for (long after : new long[] {990, 990, 700, 990, 920}) {
            assertThat(collect(OLD_ROUND, after, 500)).isEqualTo(NONE);
        }
        assertThat(collect(OLD_ROUND, 990, 500)).isEqualTo(435);
    }

    @Test
    void aLateReportDoesNotShrinkTwice() {
        assertThat(collect(FULL, 950, 500)).isEqualTo(405);
        assertThat(pressure.onCollection(new HeapPressure.Reading(FULL, 950, now, now, now + 50), 405, 500))
                .isEqualTo(405);
    }

    @Test
    void withoutFreshEvidenceTheBudgetCreepsBack() {
        collect(FULL, 950, 500);
        now += 10_000;
        assertThat(collect(YOUNG, 990, 405)).isEqualTo(427);
    }

    @Test
    void growthThatHadToBeTakenBackWaitsLongerEachTime() {
        List<Long> waits = new ArrayList<>();
        for (int flap = 0; flap < 4; flap++) {
            assertThat(collect(FULL, 1_000, 300)).isEqualTo(155);
            long shrunkAt = now;
            while (collect(YOUNG, 400, 155) != NONE) {
                assertThat(now - shrunkAt).isLessThan(60_000);
            }
            waits.add(now - shrunkAt);
        }
        assertThat(waits).containsExactly(100L, 1_000L, 4_000L, 16_000L);
    }
}
