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
    /** The writers that held the room may all have finished between a try and the look for them. */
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
        MutationTracker gate = engine.gate();
        if (gate.isInDoubt()) {
            engine.recount().runIfDue();
        } else if (!gate.hasOthersInside()) {
            return ++alone <= TRIES_ALONE;
        }
        ThreadWait.step(step++);
        return !engine.isClosed() && System.nanoTime() - start < LONGEST_NANOS;
    }
}
