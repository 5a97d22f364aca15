package dev.keyspace.internal.store;

import dev.keyspace.internal.concurrent.Workers;
import dev.keyspace.internal.expiry.ExpireCycle;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.memory.heap.GcListener;
import dev.keyspace.internal.memory.heap.HeapPressure;
import dev.keyspace.internal.time.ClockThread;
import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The threads of a keyspace: its {@link ClockThread}, the one for {@link SizeChecks}, and the maintenance thread. That
 * runs {@code hz} cycles a second, and fast ones between them while work is left.
 */
public final class BackgroundThreads implements AutoCloseable {
    private static final long CLOSE_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final Engine engine;
    private final Maintenance maintenance;
    private final Warnings failures;
    private final Warnings shrinking = new Warnings();
    private final Thread thread = new MaintenanceThread(this::run);
    private final ClockThread clockThread;
    private final Workers sizing = new Workers("keyspace-sizing", 1);
    private volatile @Nullable GcListener gcListener;
    private volatile boolean woken;
    private volatile boolean stopped;

    public BackgroundThreads(Engine engine, Maintenance maintenance) {
        this.engine = engine;
        this.maintenance = maintenance;
        this.failures = new Warnings(engine.clock()::millis);
        this.clockThread = new ClockThread(engine.clock());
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
        if (engine.clock().hasHorizon()) {
            clockThread.start();
        }
        try {
            gcListener = heapLimit < 1 ? watchHeap(GcListener.pressure(heapLimit)) : null;
        } catch (LinkageError noManagementModule) {
            Warnings.LOG.log(Level.WARNING, "heap-limit is off, because this runtime lacks the module jdk.management");
        }
    }

    private GcListener watchHeap(HeapPressure pressure) {
        Budget budget = engine.budget();
        return new GcListener(reading -> {
            long before = budget.limit();
            engine.heapCeiling(pressure.onCollection(reading, budget.used(), engine.maxmemory()));
            report(before, budget.limit(), reading.after());
            if (budget.isExceeded()) {
                wake();
            }
        });
    }

    private void report(long before, long limit, long heapUsed) {
        if (limit < before && limit < engine.maxmemory()) {
            shrinking.warn(
                    () -> "The heap is fuller than heap-limit allows, with " + heapUsed + " of "
                            + Runtime.getRuntime().maxMemory()
                            + " bytes in use after a collection, so the caches may hold only " + limit
                            + " bytes for now. Raise -Xmx, or find what else fills the heap.",
                    null);
        } else if (limit > before && limit == engine.maxmemory()) {
            Warnings.LOG.log(Level.INFO, "The heap has room again, and the caches may use all of maxmemory");
        }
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
            boolean behind = maintenance.run(fast);
            if (!stopped) {
                engine.sizeChecks().runIfDue(sizing);
            }
            return behind;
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
        if (gcListener != null) {
            gcListener.close();
        }
        stopped = true;
        LockSupport.unpark(thread);
        if (Thread.currentThread() != thread) {
            Workers.join(thread, CLOSE_NANOS);
        }
        sizing.close();
        clockThread.close();
    }
}
