package dev.keyspace.internal.stats;

import java.util.concurrent.atomic.LongAdder;

/** An exact count, kept in {@link Lanes} by the threads that have one and in an adder by the rest. */
public final class Counter {
    private final Lanes lanes;
    private final int index;
    private final LongAdder shared = new LongAdder();

    Counter(Lanes lanes, int index) {
        this.lanes = lanes;
        this.index = index;
    }

    public void increment() {
        if (!lanes.increment(index)) {
            shared.increment();
        }
    }

    public long sum() {
        return lanes.sum(index) + shared.sum();
    }
}
