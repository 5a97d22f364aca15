package dev.keyspace.internal.loading;

import dev.keyspace.internal.log.Text;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tracks which loads wait for which, across the caches of a keyspace, and turns a deadlock into an error. */
public final class Dependencies {
    @SuppressWarnings("ThreadLocalUsage") // One per keyspace, and always removed.
    private final ThreadLocal<Load> running = new ThreadLocal<>();

    /** Notes that the calling thread runs the loader of {@code load}, and returns what to pass to {@link #leave}. */
    @Nullable
    Load enter(Load load) {
        Load outer = running.get();
        if (outer != null) {
            link(outer, load);
        }
        running.set(load);
        return outer;
    }

    void leave(@Nullable Load outer) {
        if (outer == null) {
            running.remove();
        } else {
            running.set(outer);
        }
    }

    /** Notes that the calling thread is about to wait for {@code load}, or throws if that could never end. */
    void beforeJoining(Load load) {
        Load own = running.get();
        if (own == null) {
            running.remove();
        } else {
            link(own, load);
        }
    }

    private synchronized void link(Load waiter, Load needed) {
        Set<Load> seen = new HashSet<>();
        Deque<Load> pending = new ArrayDeque<>(List.of(needed));
        while (!pending.isEmpty()) {
            Load load = pending.pop();
            if (load == waiter) {
                throw new IllegalStateException("Circular load in cache " + Text.quote(needed.cache)
                        + ": a loader asked for a key whose load is waiting for that same loader");
            }
            if (!load.result.isDone() && seen.add(load)) {
                pending.addAll(load.needs);
            }
        }
        waiter.needs.removeIf(load -> load.result.isDone());
        waiter.needs.add(needed);
    }
}
