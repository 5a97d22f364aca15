package dev.keyspace.internal.table;

import dev.keyspace.internal.concurrent.ThreadWait;
import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A lock for sections of a few dozen nanoseconds, where parking at once would cost far more than the wait. It is not
 * reentrant.
 *
 * <p>There is no method to unlock, because any call can overflow the stack, even in a {@code finally} block. The holder
 * writes {@code lock.held = false} there, which cannot fail.
 */
class SpinLock {
    private static final VarHandle HELD = VarHandles.field(MethodHandles.lookup(), "held", boolean.class);

    volatile boolean held;

    final boolean tryLock() {
        return HELD.compareAndSet(this, false, true);
    }

    final void lock() {
        if (!tryLock()) {
            await(Long.MAX_VALUE);
        }
    }

    /** Waits for at most this many steps of a {@link ThreadWait}. */
    final boolean tryLock(long steps) {
        return tryLock() || await(steps);
    }

    private boolean await(long steps) {
        for (long step = 0; step < steps; step++) {
            ThreadWait.step(step);
            if (!held && tryLock()) {
                return true;
            }
        }
        return false;
    }
}
