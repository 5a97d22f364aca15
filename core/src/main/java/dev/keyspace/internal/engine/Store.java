package dev.keyspace.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.eviction.Policy;
import dev.keyspace.internal.eviction.Ranking;
import dev.keyspace.internal.expiry.Lifetime;
import dev.keyspace.internal.loading.Flights;
import dev.keyspace.internal.loading.Loads;
import dev.keyspace.internal.stats.Counters;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Populations;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One cache: its read path and its removals. Writes are in {@link Writer}. Values are masked, see {@link Nulls}.
 *
 * <p>A hit loads the directory, a control word, a slot and the entry. It writes the calling thread's own counter, and
 * the entry's stamp if the access clock has moved since the last access.
 */
public final class Store {
    public final String name;
    public final Table table;
    public final Lifetime lifetime;
    public final long maxBytes;
    public final long maxEntries;
    public final Ranking ranking;
    public final Writer writer;

    public final Counters counters;
    public final LongAdder expired = new LongAdder();

    final Engine engine;
    final @Nullable Tap tap;
    final Room room;
    final Flights flights = new Flights();

    private final Clock clock;

    Store(Engine engine, int id, String name, Lifetime lifetime, long maxBytes, long maxEntries) {
        this.engine = engine;
        this.name = name;
        this.lifetime = lifetime;
        this.maxBytes = maxBytes;
        this.maxEntries = maxEntries;
        this.tap = engine.tap();
        this.clock = engine.clock;

        this.counters = new Counters(id);
        this.room = new Room(engine, this, maxBytes, maxEntries);
        Populations[] populations = room.populations();
        this.table = new Table(id, engine.random.getAsLong(), populations);
        this.ranking = new Ranking(table, engine.accessClock, populations[populations.length - 1].all(), engine.random);
        this.writer = new Writer(engine, this);
    }

    public Loads newLoads(Loads.Target target) {
        return new Loads(name, target, flights, engine.dependencies, clock);
    }

    /** The value or null, counted as a hit or a miss. */
    public @Nullable Object get(Object key) {
        int hash = key.hashCode();
        while (true) {
            Entry entry = table.find(key, hash);
            if (entry == null) {
                count(Counters.MISSES, hash, null);
                return null;
            }
            Object value = entry.value();
            if (value == null) {
                continue;
            }
            if (entry instanceof TimedEntry timed && !renew(timed)) {
                expireWithoutWaiting(entry);
                count(Counters.MISSES, hash, null);
                return null;
            }
            if (Stamp.isBehind(entry.stamp, ranking.now())) {
                mark(entry);
            }
            count(Counters.HITS, hash, entry);
            return value;
        }
    }

    private void count(int kind, int hash, @Nullable Entry hit) {
        counters.increment(kind);
        if (tap != null) {
            tap.onRead(this, hash, hit);
        }
    }

    /** The unexpired entry, with no effect on it or on any statistic. It may leave at any time. */
    public @Nullable Entry find(Object key) {
        int hash = key.hashCode();
        while (true) {
            Entry entry = table.find(key, hash);
            if (entry == null || entry.value() != null) {
                return entry == null || isExpired(entry) ? null : entry;
            }
        }
    }

    /** The value or null, with no effect. */
    public @Nullable Object peek(Object key) {
        while (true) {
            Entry entry = find(key);
            Object value = entry == null ? null : entry.value();
            if (entry == null || value != null) {
                return value;
            }
        }
    }

    /** The entry, if it is old enough to be reloaded in the background. */
    public @Nullable TrackedEntry dueForRefresh(Object key) {
        return find(key) instanceof TrackedEntry entry
                        && clock.isPast(Clock.deadline(entry.writtenAt, lifetime.refreshAfter()))
                ? entry
                : null;
    }

    public boolean isExpired(Entry entry) {
        long deadline = entry.deadline();
        // A write may move the deadline while the clock is being read.
        while (clock.isPast(deadline)) {
            long again = entry.deadline();
            if (again == deadline) {
                return true;
            }
            deadline = again;
        }
        return false;
    }

    private boolean renew(TimedEntry entry) {
        if (isExpired(entry)) {
            return false;
        }
        if (lifetime.maxIdle() != 0) {
            ((TrackedEntry) entry).extend(Clock.deadline(clock.millis(), lifetime.maxIdle()));
        }
        return true;
    }

    /** The policy in force for this cache. */
    public Policy policy() {
        return ranking.policy(engine.eviction().policy());
    }

    private void mark(Entry entry) {
        long stamp = entry.stamp;
        long marked = policy().onRead(stamp, ranking.now());
        if (marked != stamp) {
            entry.stamp = marked;
        }
    }

    /** Removes a key and outdates its load. Returns whether it had an unexpired value. */
    public boolean remove(Object key) {
        flights.outdate(key);
        if (tap != null) {
            tap.onRemove(this, key.hashCode());
        }
        return discard(key, null);
    }

    /** Removes a key if {@code condition} is null or holds for its entry. */
    boolean discard(Object key, @Nullable Predicate<@Nullable Entry> condition) {
        int hash = key.hashCode();
        // Locked even if the key is absent, because a load may be about to link it.
        Segment segment = table.lock(hash);
        Entry entry = null;
        try {
            Entry found = table.find(key, hash);
            entry = found != null && (condition == null || condition.test(found)) ? found : null;
        } finally {
            if (entry == null) {
                segment.unlock();
            }
        }
        return entry != null && release(unlinkAndUnlock(segment, entry, Cause.REMOVED), entry) == Cause.REMOVED;
    }

    /** Removes the entries that match, and outdates the loads of keys that {@code loadingKeys} accepts. */
    public long removeIf(Predicate<Object> loadingKeys, BiPredicate<Object, Object> filter) {
        flights.outdateIf(loadingKeys);
        long[] removed = {0};
        table.forEach(entry -> {
            if (removeWhile(entry, filter)) {
                removed[0]++;
            }
        });
        table.compact();
        return removed[0];
    }

    private boolean removeWhile(Entry first, BiPredicate<Object, Object> filter) {
        for (Entry entry = first; entry != null; ) {
            Object value = entry.value();
            if (value != null && isExpired(entry)) {
                if (expire(entry)) {
                    return false;
                }
            } else if (value != null) {
                if (!filter.test(entry.key, value)) {
                    return false;
                }
                Segment segment = table.lock(entry.hash);
                if (entry.value() == value) {
                    return release(unlinkAndUnlock(segment, entry, Cause.REMOVED), entry) == Cause.REMOVED;
                }
                segment.unlock();
            }
            // Overwritten or given another TTL meanwhile: what the key holds now is judged afresh.
            entry = entry.value() != null ? entry : table.find(entry.key, entry.hash);
        }
        return false;
    }

    /** Visits the unexpired entries with their values, weakly consistently. */
    public void forEach(BiConsumer<Entry, Object> action) {
        table.forEach(first -> {
            for (Entry entry = first; entry != null; entry = table.find(entry.key, entry.hash)) {
                Object value = entry.value();
                if (value != null) {
                    if (!isExpired(entry)) {
                        action.accept(entry, value);
                    }
                    return;
                }
            }
        });
    }

    /** Removes everything, and returns how many unexpired entries that was. */
    public long clear() {
        if (tap != null) {
            tap.onClear(this);
        }
        return removeIf(key -> true, (key, value) -> true);
    }

    /** Removes an entry if its deadline has passed, and returns whether this call did. */
    boolean expire(Entry entry) {
        if (!isExpired(entry)) {
            return false;
        }
        Segment segment = table.lock(entry.hash);
        boolean removed = expireAndUnlock(segment, entry);
        table.trim(segment);
        return removed;
    }

    /** A reader leaves the entry to the next write or cycle if it would wait for a lock or for the listeners' queue. */
    private void expireWithoutWaiting(Entry entry) {
        Segment segment = engine.removals == null ? table.tryLock(entry.hash) : null;
        if (segment != null) {
            expireAndUnlock(segment, entry);
        }
    }

    private boolean expireAndUnlock(Segment locked, Entry entry) {
        if (entry.value() == null || !isExpired(entry)) {
            locked.unlock();
            return false;
        }
        release(unlinkAndUnlock(locked, entry, Cause.EXPIRED), entry);
        return true;
    }

    /** Evicts an entry and returns true, leaving its room to the caller; or returns false if it has left already. */
    boolean evict(Entry entry) {
        Segment segment = table.lock(entry.hash);
        if (entry.value() == null) {
            segment.unlock();
            return false;
        }
        Removed removed = unlinkAndUnlock(segment, entry, Cause.EVICTED);
        if (removed.cause == Cause.EVICTED) {
            policy().onEvict(table.spread(entry.hash), entry.stamp, ranking.now());
        }
        onRemoval(entry.key, removed.value, entry.size, removed.cause);
        table.trim(segment);
        return true;
    }

    private record Removed(Object value, Cause cause) {}

    private Removed unlinkAndUnlock(Segment locked, Entry entry, Cause cause) {
        try {
            Removed removed = new Removed(requireNonNull(entry.value()), isExpired(entry) ? Cause.EXPIRED : cause);
            table.unlink(locked, entry);
            return removed;
        } finally {
            locked.unlock();
        }
    }

    private Cause release(Removed removed, Entry entry) {
        room.release(entry.size, 1);
        onRemoval(entry.key, removed.value, entry.size, removed.cause);
        return removed.cause;
    }

    void onRemoval(Object key, Object value, int size, Cause cause) {
        if (cause == Cause.EVICTED) {
            counters.increment(Counters.EVICTED);
        } else if (cause == Cause.EXPIRED) {
            expired.increment();
        }
        Removals removals = engine.removals;
        if (removals != null && !engine.isClosed()) {
            removals.onRemoval(this, key, value, size, cause);
        }
    }

    public long usedMemory() {
        return room.usedBytes();
    }

    public boolean isLoading() {
        return !flights.isEmpty();
    }
}
