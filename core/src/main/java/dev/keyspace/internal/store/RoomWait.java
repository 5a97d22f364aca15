package dev.keyspace.internal.store;

import dev.keyspace.internal.concurrent.MutationTracker;
import dev.keyspace.internal.concurrent.ThreadWait;
import java.util.concurrent.TimeUnit;

/**
 * Decides whether a write that found no victim tries again. Room that other writers have reserved is not evictable until they
 * link their entries, and on a busy machine they may be paused for long. The waiting write holds no room itself.
 */
final class RoomWait {
    private static final long LONGEST_NANOS = TimeUnit.SECONDS.toNanos(10);
    /**
     * A write tries this often with no other writer in sight, since those that held the room may just have finished.
     */
    private static final int TRIES_ALONE = 8;

    private final Engine engine;
    private final long start = System.nanoTime();
    private long step = ThreadWait.SLEEPS - 2;
    private int alone;

    RoomWait(Engine engine) {
        this.engine = engine;
    }

    /** Waits a moment if there is anyone to wait for, and returns whether to try again. */
    boolean await() {
        MutationTracker mutations = engine.mutations();
        if (mutations.needsRepair()) {
            engine.recount().runIfDue();
        } else if (!mutations.hasOtherMutations()) {
            return ++alone <= TRIES_ALONE;
        }
        ThreadWait.step(step++);
        return !engine.isClosed() && System.nanoTime() - start < LONGEST_NANOS;
    }
}
