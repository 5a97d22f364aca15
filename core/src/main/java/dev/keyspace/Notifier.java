package dev.keyspace;

import dev.keyspace.internal.engine.Background;
import dev.keyspace.internal.engine.Cause;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.engine.Removals;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Hands removals to the listeners on an executor, so that a listener cannot harm the operation that caused one. */
final class Notifier implements Removals {
    /** Waiting removals hold memory outside the budget, up to this much. */
    private final long maxBacklog = Runtime.getRuntime().maxMemory() / 16;

    private final AtomicLong backlog = new AtomicLong();
    private final List<RemovalListener> listeners;
    private final Executor executor;
    private final Executor own;
    private final Function<String, Reads> values;
    private final Warnings failures;
    private final Warnings drops;

    Notifier(
            List<RemovalListener> listeners,
            Function<String, Reads> values,
            @Nullable Executor executor,
            Executor own,
            Clock clock) {
        this.listeners = List.copyOf(listeners);
        this.executor = executor == null ? own : executor;
        this.own = own;
        this.values = values;
        this.failures = new Warnings(clock);
        this.drops = new Warnings(clock);
    }

    @Override
    public void onRemoval(Store store, Object key, Object value, int size, Cause cause) {
        boolean accepted = backlog.getAndAdd(size) <= maxBacklog;
        try {
            Runnable task = () -> deliver(store.name, key, value, size, RemovalCause.valueOf(cause.name()));
            if (accepted && executor != own && Background.isCurrentThread()) {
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

    private void deliver(String cache, Object key, Object stored, int size, RemovalCause cause) {
        backlog.addAndGet(-size);
        Object value = Nulls.unmask(values.apply(cache).decode(stored));
        for (RemovalListener listener : listeners) {
            try {
                listener.onRemoval(cache, key, value, cause);
            } catch (Throwable failure) {
                failures.warn(() -> "A removal listener failed on an entry of cache " + Text.quote(cache), failure);
            }
        }
    }
}
