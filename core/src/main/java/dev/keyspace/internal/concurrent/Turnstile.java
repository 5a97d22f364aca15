package dev.keyspace.internal.concurrent;

import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets the writers of one small table through one at a time, while there are far more of them than processors.
 *
 * <p>Such a crowd spends most of its time in moving the table's cache lines between cores, and in waiting for threads that were
 * paused with a lock. In a queue they sleep instead, and the one that is running keeps the lines. This is only about speed: a writer
 * goes ahead after a short wait in any case, so nothing depends on the lock being released, and threads may race on the counts.
 */
public final class Turnstile {
    private static final int CROWD = 4 * Runtime.getRuntime().availableProcessors();

    /** Writers are counted only once more than about one write in this many has collided. */
    private static final int WRITES_PER_COLLISION = 32;

    private static final int COUNTED_FROM = 16 * WRITES_PER_COLLISION;
    private static final int WRITES_PER_REVIEW = 1 << 12;

    private int crowding;
    private @Nullable Queue queue;

    @SuppressWarnings("serial")
    private static final class Queue extends ReentrantLock {
        int passed;
    }

    /** Notes that a writer has found a lock taken. */
    public void onCollision() {
        crowding += WRITES_PER_COLLISION;
    }

    /** Makes a change inside a mutation, in its turn if there is a queue. */
    public <T> T pass(MutationTracker mutations, Supplier<T> change) {
        Queue current = queue;
        if (current != null) {
            return passInTurn(current, mutations, change);
        }
        if (crowding >= COUNTED_FROM) {
            crowding = 0;
            queue = mutations.countInside(0) > CROWD && !isVirtual() ? new Queue() : null;
        } else if (crowding > 0) {
            crowding--;
        }
        return mutations.run(change);
    }

    /** Few virtual threads run at once, and a queue only slows them down. Java 17 has no method that tells. */
    private static boolean isVirtual() {
        return Thread.currentThread().getClass().getName().equals("java.lang.VirtualThread");
    }

    private <T> T passInTurn(Queue current, MutationTracker mutations, Supplier<T> change) {
        if (!current.tryLock() && !await(current)) {
            return mutations.run(change);
        }
        // Unlocked inside, since listeners may run as the change leaves the gate.
        return mutations.run(() -> {
            try {
                if (++current.passed % WRITES_PER_REVIEW == 0 && current.getQueueLength() < CROWD / 2) {
                    queue = null;
                }
                return change.get();
            } finally {
                current.unlock();
            }
        });
    }

    private boolean await(Queue current) {
        int before = current.passed;
        boolean locked = ThreadWait.inQueue(current);
        if (!locked && current.passed == before) {
            // The holder is stuck, or had no stack left to unlock.
            queue = null;
        }
        return locked;
    }
}
