package dev.keyspace.internal.eviction;

import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The right to do something that other threads simply skip meanwhile. Its holder writes {@code taken = false} in a
 * {@code finally} block, where a call could overflow the stack.
 */
class TryLock {
    private static final VarHandle TAKEN = VarHandles.field(MethodHandles.lookup(), "taken", boolean.class);

    volatile boolean taken;

    final boolean take() {
        return TAKEN.compareAndSet(this, false, true);
    }
}
