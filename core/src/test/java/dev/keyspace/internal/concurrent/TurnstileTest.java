package dev.keyspace.internal.concurrent;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class TurnstileTest {
    private static final int CROWD = 4 * Runtime.getRuntime().availableProcessors() + 1;

    private final MutationTracker mutations = new MutationTracker();
    private final Turnstile turnstile = new Turnstile();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final CompletableFuture<Boolean> released = new CompletableFuture<>();

    @AfterEach
    void release() {
        released.complete(true);
        threads.shutdown();
    }

    private Supplier<Boolean> stuck(CountDownLatch inside) {
        return () -> {
            inside.countDown();
            return released.join();
        };
    }

    /** Has writers collide while so many are paused inside a mutation, and then leaves one stuck behind the turnstile. */
    private void collideAmong(int writers) throws InterruptedException {
        collideAmong(writers, Supplier::get);
    }

    private void collideAmong(int writers, Consumer<Supplier<Boolean>> where) throws InterruptedException {
        CountDownLatch paused = new CountDownLatch(writers);
        for (int i = 0; i < writers; i++) {
            threads.execute(() -> mutations.run(stuck(paused)));
        }
        paused.await();
        for (int i = 0; i < 20; i++) {
            turnstile.onCollision();
        }
        turnstile.pass(mutations, () -> true);
        CountDownLatch holding = new CountDownLatch(1);
        threads.execute(() -> turnstile.pass(mutations, () -> {
            where.accept(stuck(holding));
            return true;
        }));
        holding.await();
    }

    private boolean waitsToPass() {
        long before = waits();
        assertThat(turnstile.pass(mutations, () -> "written")).isEqualTo("written");
        return waits() > before;
    }

    private static long waits() {
        return ManagementFactory.getThreadMXBean()
                .getThreadInfo(Thread.currentThread().getId())
                .getWaitedCount();
    }

    @Test
    void aFewWritersNeverQueue() throws InterruptedException {
        collideAmong(2);

        assertThat(waitsToPass()).isFalse();
    }

    @Test
    void aCrowdQueuesAndGivesUpOnAStuckWriter() throws InterruptedException {
        collideAmong(CROWD);

        assertThat(waitsToPass()).isTrue();
        assertThat(waitsToPass()).isFalse();
    }

    @Test
    void aListenerHoldsUpNobody() throws InterruptedException {
        collideAmong(CROWD, listener -> mutations.afterwards(listener::get));

        assertThat(waitsToPass()).isFalse();
    }

    @Test
    void anInterruptedWriterWritesAndStaysInterrupted() throws InterruptedException {
        collideAmong(CROWD);
        AtomicBoolean written = new AtomicBoolean();

        Thread.currentThread().interrupt();
        turnstile.pass(mutations, () -> written.getAndSet(true));

        assertThat(Thread.interrupted()).isTrue();
        assertThat(written).isTrue();
    }
}
