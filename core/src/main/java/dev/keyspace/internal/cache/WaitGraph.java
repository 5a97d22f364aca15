package dev.keyspace.internal.cache;

import dev.keyspace.internal.log.Text;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tracks which loads wait for which, across the caches of a keyspace, and turns a deadlock into an error. */
public final class WaitGraph {
    @SuppressWarnings("ThreadLocalUsage") // One per keyspace, and always removed.
    private final ThreadLocal<InFlightLoad> running = new ThreadLocal<>();

    /** Notes that the calling thread runs the loader of {@code flight}, and returns what to pass to {@link #leave}. */
    @Nullable
    InFlightLoad enter(InFlightLoad flight, String cache) {
        InFlightLoad outer = running.get();
        if (outer != null) {
            link(outer, flight, cache);
        }
        running.set(flight);
        return outer;
    }

    void leave(@Nullable InFlightLoad outer) {
        if (outer == null) {
            running.remove();
        } else {
            running.set(outer);
        }
    }

    /** Whether the calling thread is running this flight's own loader. */
    boolean isRunning(InFlightLoad flight) {
        InFlightLoad own = running.get();
        if (own == null) {
            running.remove();
        }
        return own == flight;
    }

    /** Whether the calling thread is running the loader of several keys that includes this flight's. */
    boolean isLoading(InFlightLoad flight) {
        InFlightLoad first = flight.first();
        return first != null && isRunning(first);
    }

    /** Notes that the calling thread is about to wait for {@code flight}, or throws if that could never end. */
    void beforeJoining(InFlightLoad flight, String cache) {
        InFlightLoad own = running.get();
        if (own == null) {
            running.remove();
        } else {
            link(own, flight, cache);
        }
    }

    private synchronized void link(InFlightLoad waiter, InFlightLoad needed, String cache) {
        Set<InFlightLoad> seen = new HashSet<>();
        Deque<InFlightLoad> pending = new ArrayDeque<>(List.of(needed));
        while (!pending.isEmpty()) {
            InFlightLoad flight = pending.pop();
            if (flight == waiter) {
                throw new IllegalStateException("Circular load in cache " + Text.quote(cache)
                        + ": a loader asked for a key whose load is waiting for that same loader");
            }
            if (!flight.result().isDone() && seen.add(flight)) {
                pending.addAll(flight.needs());
            }
        }
        waiter.needs().removeIf(flight -> flight.result().isDone());
        waiter.needs().add(needed);
    }
}
