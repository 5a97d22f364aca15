package dev.keyspace.internal.concurrent;

import java.util.concurrent.locks.LockSupport;

/** The one place where a cache operation waits for another thread. The BlockHound integration names this class. */
public final class ThreadWait {
    /** The steps that keep the processor, which together take about a microsecond. */
    public static final int SPINS = 128;
    /** The first step that sleeps. */
    public static final int SLEEPS = SPINS + 16;

    private static final long FIRST_SLEEP_NANOS = 20_000;
    private static final int STEPS_PER_DOUBLING = 8;
    private static final int DOUBLINGS = 6;

    private ThreadWait() {}

    /** Spins, then yields, then sleeps for up to about a millisecond, as {@code step} counts up from 0. */
    @SuppressWarnings("ThreadPriorityCheck") // Yielding only shortens the wait; sleeping guarantees progress.
    public static void step(long step) {
        if (step < SPINS) {
            Thread.onSpinWait();
        } else if (step < SLEEPS || Thread.currentThread().isInterrupted()) {
            Thread.yield();
        } else {
            LockSupport.parkNanos(FIRST_SLEEP_NANOS << Math.min(DOUBLINGS, (step - SLEEPS) / STEPS_PER_DOUBLING));
        }
    }
}
