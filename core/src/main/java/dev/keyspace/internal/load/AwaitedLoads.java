package dev.keyspace.internal.load;

import dev.keyspace.internal.concurrent.Workers;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;

/** The loads of a keyspace that other callers wait for. They are watched in the background, so that no wait is endless. */
public final class AwaitedLoads {

    private final Set<InFlightLoad> awaited = ConcurrentHashMap.newKeySet(2);
    private final Set<ParkedThread> parked = ConcurrentHashMap.newKeySet(2);

    private record ParkedThread(Thread thread, Future<?> ended) implements ForkJoinPool.ManagedBlocker {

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
            return ended.isDone();
        }
    }

    AwaitedLoads() {}

    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
    void add(InFlightLoad load) {
        if (awaited.add(load)) {
            load.ended().thenRun(() -> awaited.remove(load));
        }
    }

    /** Like {@code ended.get()}, except that {@link #tidy} wakes the caller if an Error has lost the usual wake-up. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
    void await(CompletableFuture<?> ended) throws InterruptedException {
        if (!ended.isDone()) {
            ParkedThread waiter = new ParkedThread(Thread.currentThread(), ended);
            parked.add(waiter);
            try {
                ended.thenRun(() -> LockSupport.unpark(waiter.thread));
                ForkJoinPool.managedBlock(waiter);
            } finally {
                parked.remove(waiter);
            }
        }
    }

    /** Frees the waiters of loads whose caller was lost to an Error, or that have run for too long. */
    public void tidy() {
        parked.stream().filter(ParkedThread::isReleasable).forEach(waiter -> LockSupport.unpark(waiter.thread));
        List<InFlightLoad> stuck =
                awaited.stream().filter(InFlightLoad::isStuck).toList();
        if (!stuck.isEmpty()) {
            // The waiters' callbacks are users' code, and any pool may be full of such waiters.
            Workers.daemons("keyspace-overdue-loads")
                    .newThread(() -> stuck.forEach(load -> {
                        awaited.remove(load);
                        load.giveUp();
                    }))
                    .start();
        }
    }
}
