package dev.keyspace.internal.cache;

import dev.keyspace.internal.concurrent.Workers;
import dev.keyspace.internal.log.Text;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;

/** The flights of a keyspace that other callers wait for, watched in the background so that nobody waits for ever. */
public final class AwaitedLoads {
    /** A deadlock through other threads' tasks cannot be detected, so waits time out. */
    private static final Duration LONGEST_WAIT = Duration.ofMinutes(10);

    private final Set<InFlightLoad> awaited = ConcurrentHashMap.newKeySet(2);
    private final Set<Sleeper> sleepers = ConcurrentHashMap.newKeySet(2);

    private record Sleeper(Thread thread, Future<?> result) implements ForkJoinPool.ManagedBlocker {
        @Override
        public boolean block() throws InterruptedException {
            LockSupport.park(this);
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            return isReleasable();
        }

        @Override
        public boolean isReleasable() {
            return result.isDone();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
    void add(InFlightLoad flight) {
        if (awaited.add(flight)) {
            flight.result().whenComplete((result, failure) -> awaited.remove(flight));
        }
    }

    /** Like {@code result.get()}, except that {@link #tidy} can wake the caller if an Error has lost the call that should. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
    <T> T await(CompletableFuture<T> result) throws InterruptedException, ExecutionException {
        if (!result.isDone()) {
            Sleeper sleeper = new Sleeper(Thread.currentThread(), result);
            sleepers.add(sleeper);
            try {
                result.whenComplete((value, failure) -> LockSupport.unpark(sleeper.thread));
                ForkJoinPool.managedBlock(sleeper);
            } finally {
                sleepers.remove(sleeper);
            }
        }
        return result.get();
    }

    static boolean isOverdue(InFlightLoad flight) {
        return flight.ticket().elapsedNanos() > LONGEST_WAIT.toNanos();
    }

    /** Frees the waiters of loads whose leader was lost to an Error, or that have run for too long. */
    public void tidy() {
        sleepers.stream().filter(Sleeper::isReleasable).forEach(sleeper -> LockSupport.unpark(sleeper.thread));
        List<InFlightLoad> lost = awaited.stream()
                .filter(flight -> flight.isOver() || isOverdue(flight))
                .toList();
        if (!lost.isEmpty()) {
            // The waiters' callbacks are users' code, and any pool may be full of such waiters.
            Workers.daemons("keyspace-overdue-loads")
                    .newThread(() -> lost.forEach(this::giveUp))
                    .start();
        }
    }

    /** The caller that runs an overdue load is left to finish. */
    private void giveUp(InFlightLoad flight) {
        awaited.remove(flight);
        if (flight.isOver()) {
            flight.sendWaitersBack();
            return;
        }
        flight.ticket().watch().overtake();
        flight.result()
                .completeExceptionally(
                        new IllegalStateException("Gave up waiting for a load in cache " + Text.quote(flight.cache())
                                + " after " + LONGEST_WAIT.toMinutes() + " minutes; it may be waiting for itself"));
    }
}
