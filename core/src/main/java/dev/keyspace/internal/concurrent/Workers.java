package dev.keyspace.internal.concurrent;

import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TransferQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Daemon threads for users' callbacks. They start on demand and end when idle, and their queue is bounded.
 *
 * <p>The JDK's pools take locks to accept a task. Those park an event loop, and stay held if the caller overflows its stack.
 */
public final class Workers implements Executor, AutoCloseable {
    private static final int QUEUE_LENGTH = 65_536;
    private static final long IDLE_SECONDS = 30;
    private static final long CLOSE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final TransferQueue<Runnable> queue = new LinkedTransferQueue<>();
    /** About the length of the queue. It starts again from 0 whenever that is empty. */
    private final AtomicInteger queued = new AtomicInteger();

    private final AtomicReferenceArray<@Nullable Thread> threads;
    private final ThreadFactory factory;
    private volatile boolean closed;

    public Workers(String name, int threads) {
        this.threads = new AtomicReferenceArray<>(threads);
        this.factory = daemons(name);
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
        if (closed || queued.get() >= QUEUE_LENGTH) {
            throw new RejectedExecutionException(closed ? "The keyspace is closed" : "Too many tasks are waiting");
        }
        queued.incrementAndGet();
        if (!queue.tryTransfer(task)) {
            queue.add(task);
            addThread();
        }
    }

    private void addThread() {
        for (int place = 0; place < threads.length(); place++) {
            Thread present = threads.get(place);
            if (present == null || !present.isAlive()) {
                startAt(place);
                return;
            }
        }
    }

    private synchronized void startAt(int place) {
        Thread present = threads.get(place);
        if (present != null && present.isAlive()) {
            addThread();
            return;
        }
        Thread thread = factory.newThread(() -> work(place));
        threads.set(place, thread);
        thread.start();
    }

    private void work(int place) {
        try {
            for (Runnable task = next(); task != null; task = next()) {
                queued.decrementAndGet();
                task.run();
            }
        } finally {
            threads.set(place, null);
            // A task may have come while this thread still seemed to be at work.
            if (!closed && !queue.isEmpty()) {
                addThread();
            }
        }
    }

    /** It waits a second at a time, since a caller's Error can lose the call that should wake it. */
    private @Nullable Runnable next() {
        for (int idle = 0; idle < IDLE_SECONDS; idle++) {
            Runnable task = queue.poll();
            if (task != null || closed) {
                return task;
            }
            queued.set(0);
            try {
                task = queue.poll(1, TimeUnit.SECONDS);
            } catch (InterruptedException leftByATask) {
                continue;
            }
            if (task != null) {
                return task;
            }
        }
        return null;
    }

    /** Gives queued callbacks a moment to finish, then interrupts them. */
    @Override
    public void close() {
        closed = true;
        List<Thread> running = IntStream.range(0, threads.length())
                .mapToObj(threads::get)
                .filter(thread -> thread != null && thread != Thread.currentThread())
                .toList();
        running.forEach(thread -> queue.add(() -> {}));
        long end = System.nanoTime() + CLOSE_NANOS;
        running.forEach(thread -> join(thread, end - System.nanoTime()));
        queue.clear();
        running.forEach(Thread::interrupt);
    }

    /** Waits this long at most, and returns whether the thread has ended. An interrupt ends the wait, and is kept. */
    public static boolean join(Thread thread, long nanos) {
        try {
            TimeUnit.NANOSECONDS.timedJoin(thread, nanos);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }
}
