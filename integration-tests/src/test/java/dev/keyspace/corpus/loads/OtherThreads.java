package dev.keyspace.corpus.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** All work that a test causes outside its own thread, counted so that the test can wait for its end. */
final class OtherThreads implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final Duration POLL_INTERVAL = Duration.ofNanos(100_000);

    private final ExecutorService pool = Executors.newCachedThreadPool();
    private final Queue<Runnable> held = new ConcurrentLinkedQueue<>();
    private final AtomicInteger unfinished = new AtomicInteger();

    void execute(Runnable task) {
        unfinished.incrementAndGet();
        start(task);
    }

    /** Gives a future that stays incomplete until the test waits, so that no cached method returns a finished one. */
    <T> CompletableFuture<T> later(Supplier<T> work) {
        CompletableFuture<T> result = new CompletableFuture<>();
        unfinished.incrementAndGet();
        held.add(() -> {
            try {
                result.complete(work.get());
            } catch (RuntimeException | Error failure) {
                result.completeExceptionally(failure);
            }
        });
        return result;
    }

    /** Does the work outside the caller's transaction and cached call, and waits for it. */
    <T> T call(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, pool).join();
    }

    void run(Runnable work) {
        CompletableFuture.runAsync(work, pool).join();
    }

    void awaitIdle() {
        await("background work has ended", () -> unfinished.get() == 0);
    }

    void await(String what, BooleanSupplier reached) {
        assertThat(poll(PATIENCE, reached)).as(what).isTrue();
    }

    /** Lets the held work go on, and returns whether the state was reached in time. */
    boolean poll(Duration limit, BooleanSupplier reached) {
        long end = System.nanoTime() + limit.toNanos();
        while (!reached.getAsBoolean()) {
            if (System.nanoTime() - end > 0) {
                return false;
            }
            Runnable next = held.poll();
            if (next != null) {
                start(next);
            }
            LockSupport.parkNanos(POLL_INTERVAL.toNanos());
        }
        return true;
    }

    private void start(Runnable task) {
        pool.execute(() -> {
            try {
                task.run();
            } finally {
                unfinished.decrementAndGet();
            }
        });
    }

    @Override
    public void close() {
        pool.shutdownNow();
    }
}
