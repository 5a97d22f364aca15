package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.HashedKey;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.Clock;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The open guards of one cache. All guards of one key share a {@link Watch}, so a change overtakes them in one step,
 * and a change of another key never does.
 *
 * <p>A write or a removal first overtakes the key's watch and then takes the key's lock. A fill checks its guard under
 * the same lock. So either the fill comes first and the change undoes it, or it is not stored.
 *
 * <p>Some guards are never closed, as when a method throws unseen or a publisher is never subscribed to. Watches are therefore
 * held weakly, and {@link #tidy} drops what the collector has cleared.
 */
final class FillGuards {
    private final Map<HashedKey, WeakReference<Watch>> watches = new ConcurrentHashMap<>(2);

    private final Clock clock;
    private final Store store;
    private final Table table;
    private final RecentChanges changes;
    private volatile boolean tracking;

    /** The {@link System#nanoTime} of the last clear. */
    private final AtomicLong clearedAt = new AtomicLong(Long.MIN_VALUE);

    /** While this is false, a write need not look for a watch. That helps a cache that is only used by hand. */
    private volatile boolean everIssued;

    FillGuards(Clock clock, Store store, RecentChanges changes) {
        this.store = store;
        this.table = store.table();
        this.changes = changes;
        this.clock = clock;
    }

    /** One key between a miss and the close of its last guard, or until it is overtaken. */
    final class Watch {
        private final HashedKey id;
        private final WeakReference<Watch> reference = new WeakReference<>(this);
        private final AtomicInteger guards = new AtomicInteger(1);
        private final AtomicReference<@Nullable Object> runningLoad = new AtomicReference<>();
        private final AtomicBoolean overtaken = new AtomicBoolean();

        private Watch(HashedKey id) {
            this.id = id;
        }

        boolean isOvertaken() {
            return overtaken.get();
        }

        AtomicReference<@Nullable Object> runningLoad() {
            return runningLoad;
        }

        /** A method may change the object that is its key, and its value would then be stored under another. */
        boolean hasKeyChanged(Object key) {
            return key.hashCode() != id.hash();
        }

        /** Overtakes this watch for a write that holds one of its guards, and any later watch of the key too. */
        boolean supersede() {
            boolean first = overtake();
            FillGuards.this.overtake(id.key());
            return first;
        }

        private boolean join() {
            return !overtaken.get() && guards.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
        }

        void leave() {
            if (guards.decrementAndGet() == 0) {
                watches.remove(id, reference);
            }
        }

        /** Returns whether this call was the first to do so. */
        boolean overtake() {
            boolean first = !overtaken.getAndSet(true);
            watches.remove(id, reference);
            return first;
        }
    }

    void trackChanges() {
        if (!tracking) {
            changes.start();
            tracking = true;
        }
    }

    /** {@code due} is the entry to be refreshed, or null for a miss. */
    IssuedGuard issue(Object key, long since, @Nullable Entry due) {
        IssuedGuard guard = issue(key, due);
        // A change is noted before it overtakes, and is looked for after the watch is set, so none slips between.
        boolean changed = since != FillGuard.NOW
                && (clearedAt.get() >= since
                        || (tracking && changes.mayHaveChanged(table.spread(key.hashCode()), since)));
        if (!changed && store.isEnabled()) {
            return guard;
        }
        guard.close();
        // This load must not be stored, so it gets a watch of its own, which nobody can join.
        Watch apart = new Watch(new HashedKey(key, key.hashCode()));
        apart.overtake();
        return new IssuedGuard(key, apart, due, clock);
    }

    private IssuedGuard issue(Object key, @Nullable Entry due) {
        HashedKey id = new HashedKey(key, key.hashCode());
        Watch fresh = new Watch(id);
        if (!everIssued) {
            everIssued = true;
        }
        while (true) {
            WeakReference<Watch> present = watches.putIfAbsent(id, fresh.reference);
            Watch watch = present == null ? fresh : present.get();
            if (watch == fresh || (watch != null && watch.join())) {
                return new IssuedGuard(key, watch, due, clock);
            }
            watches.remove(id, present);
        }
    }

    void overtake(Object key) {
        if (tracking) {
            changes.add(table.spread(key.hashCode()));
        }
        if (everIssued) {
            overtake(watches.get(new HashedKey(key, key.hashCode())));
        }
    }

    void overtakeAll() {
        clearedAt.accumulateAndGet(System.nanoTime(), Math::max);
        watches.values().forEach(FillGuards::overtake);
    }

    private static void overtake(@Nullable WeakReference<Watch> reference) {
        Watch watch = reference == null ? null : reference.get();
        if (watch != null) {
            watch.overtake();
        }
    }

    void tidy() {
        watches.values().removeIf(reference -> reference.refersTo(null));
    }

    boolean isEmpty() {
        // Not the map's own count, which a stack overflow can leave wrong.
        return !watches.keySet().iterator().hasNext();
    }
}
