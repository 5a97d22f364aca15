package dev.keyspace.internal.eviction;

import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A lock that nobody waits for: a thread that finds it taken skips the work. Its holder writes {@code taken = false} in
 * a {@code finally} block, where a call could overflow the stack.
 */
class TryLock {
    private static final VarHandle TAKEN = VarHandles.field(MethodHandles.lookup(), "taken", boolean.class);

    volatile boolean taken;

    final boolean take() {
        return TAKEN.compareAndSet(this, false, true);
    }
}
