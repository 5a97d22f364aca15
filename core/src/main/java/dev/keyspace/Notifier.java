package dev.keyspace;

import dev.keyspace.internal.engine.Cause;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.engine.Removals;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Hands removals to the listeners on an executor, so that a listener cannot harm the operation that caused one. */
final class Notifier implements Removals {
    private final List<RemovalListener> listeners;
    private final Executor executor;
    private final Warnings failures;
    private final Warnings drops;

    Notifier(List<RemovalListener> listeners, Executor executor, Clock clock) {
        this.listeners = List.copyOf(listeners);
        this.executor = executor;
        this.failures = new Warnings(clock);
        this.drops = new Warnings(clock);
    }

    @Override
    public void onRemoval(Store store, Object key, Object value, Cause cause) {
        try {
            executor.execute(() -> deliver(store.name, key, Nulls.unmask(value), RemovalCause.valueOf(cause.name())));
        } catch (RuntimeException rejected) {
            drops.warn(() -> "A removal was not reported, because the listeners have fallen too far behind", null);
        }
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
