package dev.keyspace.internal.store;

import dev.keyspace.internal.expiry.ExpireCycle;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.memory.heap.CollectionWatch;
import dev.keyspace.internal.memory.heap.HeapPressure;
import java.lang.System.Logger.Level;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The one daemon thread of a keyspace. It runs {@code hz} cycles a second, and fast ones between them if behind. */
public final class Background implements AutoCloseable {
    private final Engine engine;
    private final Maintenance maintenance;
    private final Warnings failures;
    private final Thread thread = new MaintenanceThread(this::run);
    private volatile @Nullable CollectionWatch watch;
    private volatile boolean woken;
    private volatile boolean stopped;

    public Background(Engine engine, Maintenance maintenance) {
        this.engine = engine;
        this.maintenance = maintenance;
        this.failures = new Warnings(engine.clock()::millis);
        thread.setDaemon(true);
    }

    private static final class MaintenanceThread extends Thread {
        MaintenanceThread(Runnable task) {
            super(null, task, "keyspace-maintenance", 0, false);
        }
    }

    /** Whether this is a background thread, on which users' code must not run. */
    public static boolean isCurrentThread() {
        return Thread.currentThread() instanceof MaintenanceThread;
    }

    /** Starts the thread, and below a {@code heapLimit} of 1 lets the JVM's collections bound the budget. */
    public void start(double heapLimit) {
        thread.start();
        try {
            watch = heapLimit < 1 ? watchHeap(CollectionWatch.pressure(heapLimit)) : null;
        } catch (LinkageError noManagementModule) {
            Warnings.LOG.log(Level.WARNING, "heap-limit is off, because this runtime lacks the module jdk.management");
        }
    }

    private CollectionWatch watchHeap(HeapPressure pressure) {
        Budget budget = engine.budget();
        return new CollectionWatch(reading -> {
            engine.heapCeiling(pressure.onCollection(reading, budget.used(), engine.maxmemory()));
            if (budget.isExceeded()) {
                wake();
            }
        });
    }

    /** Asks for a regular cycle now. */
    public void wake() {
        woken = true;
        LockSupport.unpark(thread);
    }

    private void run() {
        long due = System.nanoTime();
        boolean behind = false;
        while (!stopped) {
            ExpireCycle.Effort effort = engine.effort();
            boolean regular = woken || System.nanoTime() - due >= 0;
            if (regular) {
                woken = false;
                due = System.nanoTime() + effort.periodNanos();
            }
            if (regular || behind) {
                behind = cycle(!regular);
            }
            long pause = due - System.nanoTime();
            // A stray interrupt would turn the pause into a busy loop.
            Thread.interrupted();
            if (!woken && !stopped) {
                LockSupport.parkNanos(this, behind ? Math.min(pause, 2 * effort.fastNanos()) : pause);
            }
        }
    }

    private boolean cycle(boolean fast) {
        try {
            return maintenance.run(fast);
        } catch (Throwable failure) {
            try {
                failures.warn(() -> "A background cycle failed; the next one will run as usual", failure);
                return false;
            } catch (Throwable outOfMemoryAgain) {
                return false;
            }
        }
    }

    @Override
    public void close() {
        if (watch != null) {
            watch.close();
        }
        stopped = true;
        LockSupport.unpark(thread);
        if (Thread.currentThread() != thread) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
