package dev.keyspace.internal.concurrent;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Daemon threads for users' callbacks. They start on demand and end when idle, and their queue is bounded. */
public final class Workers implements Executor, AutoCloseable {
    public static final int QUEUE_LENGTH = 65_536;

    private static final long IDLE_SECONDS = 30;
    private static final long CLOSE_SECONDS = 1;

    private final ThreadPoolExecutor pool;

    public Workers(String name, int threads) {
        pool = new ThreadPoolExecutor(
                threads,
                threads,
                IDLE_SECONDS,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(QUEUE_LENGTH),
                daemons(name));
        pool.allowCoreThreadTimeOut(true);
    }

    /** Makes daemon threads that inherit no thread-locals from the caller that happens to start them. */
    public static ThreadFactory daemons(String name) {
        return task -> {
            Thread thread = new Thread(null, task, name, 0, false);
            thread.setDaemon(true);
            return thread;
        };
    }

    @Override
    public void execute(Runnable task) {
        pool.execute(task);
    }

    /** Gives queued callbacks a moment to finish, then interrupts them. */
    @Override
    public void close() {
        pool.shutdown();
        try {
            if (!pool.awaitTermination(CLOSE_SECONDS, TimeUnit.SECONDS)) {
                pool.shutdownNow();
            }
        } catch (InterruptedException e) {
            pool.shutdownNow();
            Thread.currentThread().interrupt();
        }
    }
}
