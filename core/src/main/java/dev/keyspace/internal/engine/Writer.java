package dev.keyspace.internal.engine;

import dev.keyspace.internal.eviction.Policy;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.sizing.DeepSizer;
import dev.keyspace.internal.stats.Counters;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The write path of one cache: size the entry, make room, link it, count it. */
public final class Writer {
    private final Engine engine;
    private final Store store;
    private final Warnings sizerFailures;

    Writer(Engine engine, Store store) {
        this.engine = engine;
        this.store = store;
        this.sizerFailures = new Warnings(engine.clock);
    }

    /** Comes before every write that is not a load's own. */
    public void outdateLoad(Object key) {
        store.flights.outdate(key);
    }

    /**
     * Stores a value if {@code condition} is null or holds, under the lock, for the key's unexpired entry or null. A
     * refused overwrite removes the old value, which would be stale.
     */
    public Outcome putIf(Object key, Object value, long deadline, @Nullable Predicate<@Nullable Entry> condition) {
        long largest = store.room.largest();
        long payload = payload(key, value, largest);
        Outcome outcome;
        if (payload > largest) {
            // Sizing stopped early, so this figure must not be used even if the limit has risen since.
            outcome = Outcome.TOO_LARGE;
        } else if (payload >= 0) {
            outcome = write(key, value, charge(payload, deadline), deadline, condition, false);
        } else {
            outcome = payload == DeepSizer.TOO_MANY_OBJECTS ? Outcome.TOO_MANY_OBJECTS : Outcome.UNSIZABLE;
        }
        if (outcome == Outcome.STORED) {
            store.counters.increment(Counters.PUTS);
        } else if (outcome.isRefusal()) {
            store.discard(key, condition);
        }
        return outcome;
    }

    /** Adds an absent key without counting a put or letting time pass, and lets {@code backdate} adjust the entry. */
    public boolean restore(Object key, Object value, long deadline, Consumer<Entry> backdate) {
        long largest = store.room.largest();
        long payload = payload(key, value, largest);
        long size = charge(payload, deadline);
        if (payload < 0
                || payload > largest
                || write(key, value, size, deadline, Objects::isNull, true) != Outcome.STORED) {
            return false;
        }
        Entry entry = store.find(key);
        if (entry != null && entry.value() == value) {
            backdate.accept(entry);
        }
        return true;
    }

    /** Stores a value at a given cost in bytes, overhead included. */
    public void putSized(Object key, Object value, long size, long deadline) {
        write(key, value, size, deadline, null, false);
    }

    /** Gives a present key another deadline. This is no put, and leaves no mark for eviction. */
    public Outcome retime(Object key, long deadline) {
        while (true) {
            Entry seen = store.find(key);
            if (seen == null) {
                return Outcome.UNMET;
            }
            Object value = seen.value();
            int size = seen.size;
            long resized = size - overhead(seen.writeDeadline()) + overhead(deadline);
            Outcome outcome = value == null
                    ? Outcome.UNMET
                    : write(
                            key,
                            value,
                            resized,
                            deadline,
                            e -> e == seen && e.value() == value && e.size == size,
                            true);
            if (outcome != Outcome.UNMET) {
                return outcome;
            }
        }
    }

    /** Removes a key if {@code condition} holds for its entry. */
    public void discardIf(Object key, @Nullable Predicate<@Nullable Entry> condition) {
        store.discard(key, condition);
    }

    private long payload(Object key, Object value, long largest) {
        try {
            return engine.sizer.sizeOf(key, Nulls.unmask(value), largest);
        } catch (RuntimeException failure) {
            sizerFailures.warn(() -> "Sizing an entry of cache " + Text.quote(store.name) + " failed", failure);
            return DeepSizer.CHANGING;
        }
    }

    /** What a new entry costs the budget. */
    private long charge(long payload, long deadline) {
        return payload + overhead(deadline) + engine.eviction().policy().bytesPerEntry();
    }

    private long overhead(long deadline) {
        if (store.lifetime.isTracked()) {
            return engine.trackedOverhead;
        }
        return deadline == Clock.NEVER ? engine.plainOverhead : engine.timedOverhead;
    }

    /** A quiet write is no access: it keeps the entry's marks, lets no time pass, and tells no listener. */
    private Outcome write(
            Object key,
            Object value,
            long bytes,
            long deadline,
            @Nullable Predicate<@Nullable Entry> condition,
            boolean quiet) {
        Table table = store.table;
        int hash = key.hashCode();
        long size =
                table.spills(hash) && !(quiet && table.find(key, hash) != null) ? bytes + engine.spillOverhead : bytes;
        if (size > store.room.largest()) {
            return Outcome.TOO_LARGE;
        }
        long heldBytes = 0;
        int heldEntries = 0;
        Entry old = table.find(key, hash);
        Object oldValue;
        int oldSize;
        boolean oldExpired;
        try {
            // Room is made outside the lock, so the key may change meanwhile and call for more.
            while (true) {
                if (condition != null && !condition.test(old == null || store.isExpired(old) ? null : old)) {
                    return Outcome.UNMET;
                }
                long moreBytes = Math.max(0, size - (old == null ? 0 : old.size) - heldBytes);
                int moreEntries = old == null ? 1 - heldEntries : 0;
                if ((moreBytes > 0 || moreEntries > 0) && !store.room.reserve(moreBytes, moreEntries, hash)) {
                    return Outcome.NO_ROOM;
                }
                heldBytes += moreBytes;
                heldEntries += moreEntries;
                Segment segment = old == null ? table.lockWithRoom(hash) : table.lock(hash);
                try {
                    boolean hasSlot = old == null;
                    old = table.find(key, hash);
                    oldExpired = old != null && store.isExpired(old);
                    if (engine.isClosed()) {
                        return Outcome.CLOSED;
                    }
                    if (condition != null && !condition.test(oldExpired ? null : old)) {
                        return Outcome.UNMET;
                    }
                    oldSize = old == null ? 0 : old.size;
                    long growth = size - oldSize;
                    if (growth <= heldBytes && (old != null || (hasSlot && heldEntries == 1))) {
                        oldValue = old == null ? null : old.value();
                        link(segment, old, oldExpired, key, hash, value, (int) size, deadline, quiet);
                        heldBytes -= growth;
                        heldEntries -= old == null ? 1 : 0;
                        break;
                    }
                } finally {
                    segment.unlock();
                }
            }
        } finally {
            store.room.release(heldBytes, heldEntries);
        }
        if (store.tap != null) {
            store.tap.onWrite(store, hash, size, deadline, oldValue != null && !oldExpired);
        }
        if (!quiet) {
            afterWrite(key, oldValue, oldSize, oldExpired);
        }
        return Outcome.STORED;
    }

    private void link(
            Segment locked,
            @Nullable Entry old,
            boolean oldExpired,
            Object key,
            int hash,
            Object value,
            int size,
            long deadline,
            boolean quiet) {
        Policy policy = store.policy();
        long now = store.ranking.now();
        long stamp;
        if (old == null || oldExpired) {
            stamp = policy.onInsert(store.table.id, store.table.spread(hash), now);
        } else {
            stamp = quiet ? old.stamp : policy.onOverwrite(old.stamp, now);
            if (!store.lifetime.isTracked() && (old.deadline() == Clock.NEVER) == (deadline == Clock.NEVER)) {
                old.size = size;
                old.stamp = stamp;
                // In between, either value is paired with the nearer of the two deadlines.
                if (old instanceof TimedEntry timed && deadline < timed.deadline()) {
                    timed.setDeadline(deadline);
                }
                old.setValue(value);
                if (old instanceof TimedEntry timed) {
                    timed.setDeadline(deadline);
                }
                return;
            }
        }
        Entry entry = store.lifetime.newEntry(key, hash, value, size, deadline, engine.clock, quiet ? old : null);
        entry.stamp = stamp;
        if (old == null) {
            store.table.link(locked, entry);
        } else {
            store.table.replace(locked, old, entry);
        }
    }

    private void afterWrite(Object key, @Nullable Object oldValue, int oldSize, boolean oldExpired) {
        Policy policy = engine.eviction().policy();
        if (oldValue == null || oldExpired || policy.ordersOverwrites()) {
            store.ranking.onWrite(policy);
        }
        if (oldValue != null) {
            store.onRemoval(key, oldValue, oldSize, oldExpired ? Cause.EXPIRED : Cause.REPLACED);
        }
    }
}
