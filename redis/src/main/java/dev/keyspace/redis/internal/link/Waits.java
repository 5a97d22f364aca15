package dev.keyspace.redis.internal.link;

import io.netty.util.concurrent.FastThreadLocalThread;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Schedulers;

/** The ways to wait for Redis. Each is bounded. */
public final class Waits {
    private Waits() {}

    /** Whether this thread may wait: it is none of Reactor's or Netty's, and so none of Lettuce's. */
    public static boolean areAllowed() {
        return !Schedulers.isInNonBlockingThread() && !(Thread.currentThread() instanceof FastThreadLocalThread);
    }

    /** The result; or else it fails the future, so that its command is not sent late. An interrupt is kept. */
    public static <T extends @Nullable Object> T result(CompletableFuture<T> work, Duration longest)
            throws ExecutionException {
        try {
            return work.get(longest.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException | TimeoutException | CancellationException e) {
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            work.completeExceptionally(e);
            throw new ExecutionException(e);
        }
    }

    /** Returns false if the time ran out, and leaves the work to go on. */
    public static boolean quietly(CompletableFuture<?> work, Duration longest) {
        try {
            result(work.copy(), longest);
            return true;
        } catch (ExecutionException e) {
            return !(e.getCause() instanceof TimeoutException);
        }
    }

    /**
     * Waits for commands that were sent together for as long as replies keep coming, and fails the rest after a silence. Then all
     * are done.
     */
    public static void forAll(Collection<? extends CompletableFuture<?>> commands, Duration silence) {
        for (CompletableFuture<?> command : commands) {
            if (!quietly(command, silence) || !command.isDone()) {
                commands.forEach(each -> each.completeExceptionally(new TimeoutException()));
                return;
            }
        }
    }

    /** Why a command that is done has failed, or null. */
    public static @Nullable FailureKind failureOf(CompletableFuture<?> done) {
        return done.<@Nullable FailureKind>handle((result, failure) -> failure == null ? null : FailureKind.of(failure))
                .join();
    }
}
