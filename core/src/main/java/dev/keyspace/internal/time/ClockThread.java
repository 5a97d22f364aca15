package dev.keyspace.internal.time;

import dev.keyspace.internal.concurrent.Workers;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** A thread that only reads a {@link Clock}, so that no lock and no user's code can hold up the horizon. */
public final class ClockThread implements AutoCloseable {
    private static final long PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private final Clock clock;
    private final Thread thread = Workers.daemons("keyspace-clock").newThread(this::run);
    private volatile boolean stopped;

    public ClockThread(Clock clock) {
        this.clock = clock;
    }

    public void start() {
        thread.start();
    }

    private void run() {
        while (!stopped) {
            clock.nanos();
            // A stray interrupt would turn the pause into a busy loop.
            Thread.interrupted();
            LockSupport.parkNanos(this, PERIOD_NANOS);
        }
    }

    @Override
    public void close() {
        stopped = true;
        LockSupport.unpark(thread);
        Workers.join(thread, PERIOD_NANOS);
    }
}
