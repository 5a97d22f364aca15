package dev.keyspace.internal.loading;

import dev.keyspace.internal.log.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The loads in flight in one cache.
 *
 * <p>A write or a removal first outdates the key's load and then takes the key's lock. A load checks that mark under
 * the same lock before it stores. So either the load stores first and the write undoes it, or it does not store.
 */
public final class Flights {
    /** A circle of loads that passes through other threads' tasks cannot be seen, so no wait is endless. */
    public static final Duration LONGEST_WAIT = Duration.ofMinutes(10);

    private final Map<Object, Load> loads = new ConcurrentHashMap<>(2);

    /** Outdated loads whose key has a newer one. They are kept only so that their waiters time out too. */
    private final Queue<Load> displaced = new ConcurrentLinkedQueue<>();

    /** Registers {@code load} and returns null, or returns the current load that is in flight already. */
    @Nullable
    Load start(Object key, Load load) {
        while (true) {
            Load other = loads.putIfAbsent(key, load);
            if (other == null || !other.isOutdated()) {
                return other;
            }
            if (loads.remove(key, other) && other.result.getNumberOfDependents() > 0) {
                displaced.add(other);
            }
        }
    }

    void end(Object key, Load load) {
        if (!loads.remove(key, load) && !load.isOutdated()) {
            // The loader changed its key, which then cannot be looked up. Nobody may join the finished load.
            load.outdate();
            loads.values().remove(load);
        }
    }

    public void outdate(Object key) {
        Load load = loads.get(key);
        if (load != null) {
            load.outdate();
        }
    }

    public void outdateIf(Predicate<Object> keys) {
        loads.forEach((key, load) -> {
            if (keys.test(key)) {
                load.outdate();
            }
        });
    }

    /** Fails the waiters of loads that have run for too long. The callers that run them are left to finish. */
    public void abandonOverdue(long now) {
        List<Load> overdue = new ArrayList<>();
        Predicate<Load> collect = load -> now - load.startedAt > LONGEST_WAIT.toMillis() && overdue.add(load);
        loads.values().removeIf(collect.and(load -> {
            load.outdate();
            return true;
        }));
        displaced.removeIf(load -> load.result.isDone() || collect.test(load));
        if (!overdue.isEmpty()) {
            // The waiters' callbacks are users' code, and any pool may be full of such waiters.
            Thread thread = new Thread(() -> overdue.forEach(Flights::giveUp), "keyspace-overdue-loads");
            thread.setDaemon(true);
            thread.start();
        }
    }

    private static void giveUp(Load load) {
        load.result.completeExceptionally(
                new IllegalStateException("Gave up waiting for a load in cache " + Text.quote(load.cache) + " after "
                        + LONGEST_WAIT.toMinutes() + " minutes; it may be waiting for itself"));
    }

    public boolean isEmpty() {
        return loads.isEmpty();
    }
}
