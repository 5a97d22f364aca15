package dev.keyspace;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** A clock that tests move. It starts just before the wrap-around of a long, as System.nanoTime may. */
public final class FakeClock implements LongSupplier {
    private final AtomicLong nanos = new AtomicLong(Long.MAX_VALUE - 1_500_000_000L);
    private volatile long nanosPerRead;

    @Override
    public long getAsLong() {
        return nanos.addAndGet(nanosPerRead);
    }

    public void advance(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    /** Makes time pass while code runs. */
    public void advanceOnEveryRead(Duration time) {
        nanosPerRead = time.toNanos();
    }
}
