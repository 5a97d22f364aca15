package dev.keyspace.internal.engine;

import dev.keyspace.internal.expiry.ExpireCycle;
import dev.keyspace.internal.log.Warnings;
import java.util.concurrent.locks.LockSupport;

/** The one daemon thread of a keyspace. It runs {@code hz} cycles a second, and fast ones between them if behind. */
public final class Background implements AutoCloseable {
    private final Engine engine;
    private final Maintenance maintenance;
    private final Warnings failures;
    private final Thread thread = new MaintenanceThread(this::run);
    private volatile boolean woken;
    private volatile boolean stopped;

    public Background(Engine engine, Maintenance maintenance) {
        this.engine = engine;
        this.maintenance = maintenance;
        this.failures = new Warnings(engine.clock);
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

    public void start() {
        thread.start();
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
