package dev.keyspace.internal.heap;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HeapPressureTest {
    private final HeapPressure pressure = new HeapPressure(1_000, 0.9);

    @Test
    void garbageLeftByYoungCollectionsIsNoPressure() {
        for (int i = 0; i < 100; i++) {
            assertThat(pressure.onCollection(HeapPressure.Kind.YOUNG, 990, 500, 500))
                    .isEqualTo(HeapPressure.NONE);
        }
    }

    @Test
    void aFullCollectionShrinksTheBudgetAndRoomBringsItBack() {
        assertThat(pressure.onCollection(HeapPressure.Kind.FULL, 950, 500, 500)).isEqualTo(405);
        assertThat(pressure.onCollection(HeapPressure.Kind.YOUNG, 990, 405, 500))
                .isEqualTo(405);
        assertThat(pressure.onCollection(HeapPressure.Kind.YOUNG, 805, 405, 500))
                .isEqualTo(455);
        assertThat(pressure.onCollection(HeapPressure.Kind.YOUNG, 600, 455, 500))
                .isEqualTo(HeapPressure.NONE);
    }

    @Test
    void concurrentRoundsCountOnlyIfNoneGetsBelowTheLimit() {
        for (long after : new long[] {990, 990, 700, 990, 920}) {
            assertThat(pressure.onCollection(HeapPressure.Kind.OLD_ROUND, after, 500, 500))
                    .isEqualTo(HeapPressure.NONE);
        }
        assertThat(pressure.onCollection(HeapPressure.Kind.OLD_ROUND, 990, 500, 500))
                .isEqualTo(435);
    }
}
