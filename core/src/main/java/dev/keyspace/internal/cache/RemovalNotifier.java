package dev.keyspace.internal.cache;

import dev.keyspace.RemovalCause;
import dev.keyspace.RemovalListener;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.store.BackgroundThreads;
import dev.keyspace.internal.store.RemovalSink;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Hands removals to the listeners on an executor, so that a listener cannot harm the operation that caused one. */
public final class RemovalNotifier {
    /** Waiting removals hold memory outside the budget, up to this much. */
    private final long maxBacklog = Runtime.getRuntime().maxMemory() / 16;

    private final AtomicLong backlog = new AtomicLong();
    private final List<RemovalListener> listeners;
    private final Executor executor;
    private final Executor own;
    private final Warnings failures;
    private final Warnings drops;

    public RemovalNotifier(List<RemovalListener> listeners, @Nullable Executor executor, Executor own, Clock clock) {
        this.listeners = List.copyOf(listeners);
        this.executor = executor == null ? own : executor;
        this.own = own;
        this.failures = new Warnings(clock::millis);
        this.drops = new Warnings(clock::millis);
    }

    /** Reports one cache's removals. {@code decode} runs on the executor, since a codec is users' code too. */
    RemovalSink about(String cache, Function<Object, @Nullable Object> decode) {
        return (key, stored, size, cause) -> queue(cache, decode, key, stored, size, cause);
    }

    private void queue(
            String cache,
            Function<Object, @Nullable Object> decode,
            Object key,
            Object stored,
            int size,
            RemovalCause cause) {
        boolean accepted = backlog.getAndAdd(size) <= maxBacklog;
        try {
            // Even running out of memory here must not reach the caller, which has the entry's room to account for.
            Runnable task = () -> {
                backlog.addAndGet(-size);
                deliver(cache, key, decode.apply(stored), cause);
            };
            if (accepted && executor != own && BackgroundThreads.isCurrentThread()) {
                // The application's executor may block or run the task in place, and expiry must go on.
                own.execute(() -> submit(task, size));
            } else if (accepted) {
                executor.execute(task);
            }
        } catch (Throwable rejected) {
            accepted = false;
        }
        if (!accepted) {
            drop(size);
        }
    }

    private void submit(Runnable task, int size) {
        try {
            executor.execute(task);
        } catch (RuntimeException rejected) {
            drop(size);
        }
    }

    private void drop(int size) {
        backlog.addAndGet(-size);
        drops.warn(() -> "A removal was not reported, because the listeners have fallen too far behind", null);
    }

    private void deliver(String cache, Object key, @Nullable Object value, RemovalCause cause) {
        for (RemovalListener listener : listeners) {
            try {
                listener.onRemoval(cache, key, value, cause);
            } catch (Throwable failure) {
                failures.warn(() -> "A removal listener failed on an entry of cache " + Text.quote(cache), failure);
            }
        }
    }
}
