package dev.keyspace.internal.concurrent;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for sections of a few dozen nanoseconds, where parking at once would cost far more than the wait. It yields
 * and then sleeps in case the holder has lost its processor. It is not reentrant.
 */
public class SpinLock {
    private static final VarHandle HELD = Handles.field(MethodHandles.lookup(), "held", int.class);
    private static final int SPINS = 128;
    private static final int YIELDS = 16;
    private static final long SLEEP_NANOS = 20_000;

    private volatile int held;

    public final boolean tryLock() {
        return HELD.compareAndSet(this, 0, 1);
    }

    public final void lock() {
        if (!tryLock()) {
            await();
        }
    }

    public final void unlock() {
        held = 0;
    }

    @SuppressWarnings("ThreadPriorityCheck") // Yielding only shortens the wait; sleeping guarantees progress.
    private void await() {
        for (long tries = 0; held != 0 || !tryLock(); tries++) {
            if (tries < SPINS) {
                Thread.onSpinWait();
            } else if (tries < SPINS + YIELDS) {
                Thread.yield();
            } else {
                LockSupport.parkNanos(SLEEP_NANOS);
            }
        }
    }
}
