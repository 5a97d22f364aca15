package dev.keyspace.spring.internal.transaction;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.WriteTags;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one transaction has done to the caches. The transaction sees it at once, others when it commits, and nobody
 * after a rollback. A future may complete on another thread, so the methods are synchronized.
 */
public final class Transaction {
    /** Waiting values are outside the budget, so a transaction that loads more than this does not keep the rest. */
    private static final int MOST_FILLS = 10_000;

    private final long startedAt;
    private final Map<Participant, Changes> byCache = new LinkedHashMap<>();
    private final List<Runnable> undoLog = new ArrayList<>();
    private final IdentityHashMap<Object, Integer> savepoints = new IdentityHashMap<>();
    /** Replaced at each change, so that a read needs no lock. */
    private volatile Set<String> evictedTags = Set.of();

    private Consumer<List<String>> evictTagsNow = tags -> {};
    private volatile boolean writing;
    private volatile boolean untouched = true;
    private volatile int rollbacks;
    private boolean ended;
    private int fills;

    /** A cache, as far as a commit needs it. */
    public interface Participant {
        void evictNow(Collection<Object> keys);

        /** Whether one of these tags may have been evicted since their time. */
        boolean isOvertaken(WriteTags tags);

        /** It may spare the keys that have just been put. */
        void clearNow(Set<Object> put);
    }

    /** A value that waits for the commit. {@code store} is to check the guard. */
    public record Pending(Supplier<@Nullable Object> value, FillGuard guard, WriteTags tags, Runnable store) {}

    /** What has happened to a key, and the value that the transaction sees under it, if any. */
    private record Change(Kind kind, @Nullable Pending pending) {}

    private enum Kind {
        FILLED,
        PUT,
        EVICTED,
        /** Evicted before the method made its change. What is loaded next may be old, so it is not even remembered. */
        EVICTED_EARLY
    }

    private static final class Changes {
        Map<Object, Change> byKey = new LinkedHashMap<>();

        /** What holds for all other keys: an eviction if the cache was cleared. */
        @Nullable
        Change others;

        @Nullable
        Change of(Object key) {
            Change change = byKey.get(key);
            return change != null ? change : others;
        }
    }

    Transaction(boolean readOnly, long startedAt) {
        this.startedAt = startedAt;
        this.writing = !readOnly;
    }

    public long startedAt() {
        return startedAt;
    }

    /** A read-only transaction that changes a cache is taken to write too. */
    public boolean isWriting() {
        return writing;
    }

    public int rollbacks() {
        return rollbacks;
    }

    /** Whether the transaction has changed the key, so that no value from outside it may be served. */
    public boolean hides(Participant cache, Object key) {
        Change change = changeOf(cache, key);
        return change != null && change.kind != Kind.FILLED;
    }

    /** Whether the transaction's latest change of the key has reached the cache already. */
    public boolean hasEvictedEarly(Participant cache, Object key) {
        Change change = changeOf(cache, key);
        return change != null && change.kind == Kind.EVICTED_EARLY;
    }

    /**
     * The value that the transaction has put or loaded. It is forgotten once one of its tags is evicted, and a loaded one
     * also once its guard is overtaken. */
    public @Nullable Supplier<@Nullable Object> valueOf(Participant cache, Object key) {
        Change change = changeOf(cache, key);
        Pending pending = change == null ? null : change.pending;
        return change == null
                        || pending == null
                        || (change.kind != Kind.PUT && pending.guard.isOvertaken())
                        || cache.isOvertaken(pending.tags)
                ? null
                : pending.value;
    }

    private @Nullable Change changeOf(Participant cache, Object key) {
        if (untouched) {
            return null;
        }
        synchronized (this) {
            Changes changes = byCache.get(cache);
            return changes == null ? null : changes.of(key);
        }
    }

    /** Like the next three methods, this returns false if the transaction has ended. */
    public synchronized boolean fill(Participant cache, Object key, Pending loaded) {
        Change present = changeOf(cache, key);
        Kind kind = present == null ? Kind.FILLED : present.kind;
        if (!ended && (kind == Kind.PUT || kind == Kind.EVICTED_EARLY || fills++ >= MOST_FILLS)) {
            loaded.guard.close();
            return true;
        }
        return set(cache, key, new Change(kind, loaded));
    }

    public synchronized boolean put(Participant cache, Object key, Pending value) {
        return set(cache, key, new Change(Kind.PUT, value));
    }

    public synchronized boolean evict(Participant cache, Object key, boolean early) {
        return set(cache, key, new Change(early ? Kind.EVICTED_EARLY : Kind.EVICTED, null));
    }

    public synchronized boolean clear(Participant cache, boolean early) {
        if (!ended) {
            Changes changes = changesOf(cache);
            Map<Object, Change> byKey = changes.byKey;
            Change others = changes.others;
            changes.byKey = new LinkedHashMap<>();
            changes.others = new Change(early ? Kind.EVICTED_EARLY : Kind.EVICTED, null);
            undoLog.add(() -> {
                changes.byKey = byKey;
                changes.others = others;
            });
        }
        return !ended;
    }

    /** {@code now} evicts tags at the commit. The transaction's own waiting values with one of them become evictions. */
    public synchronized boolean evictTags(List<String> tags, Consumer<List<String>> now) {
        if (!ended) {
            Set<String> before = evictedTags;
            Set<String> all = new LinkedHashSet<>(before);
            all.addAll(tags);
            evictedTags = all;
            evictTagsNow = now;
            writing = true;
            untouched = false;
            undoLog.add(() -> evictedTags = before);
            byCache.forEach((cache, changes) -> new LinkedHashMap<>(changes.byKey).forEach((key, change) -> {
                if (change.pending != null && change.pending.tags.hasAny(tags)) {
                    evict(cache, key, false);
                }
            }));
        }
        return !ended;
    }

    /** Whether the transaction has evicted one of these tags, which are asked for only if it has evicted any. */
    public boolean hidesAny(Supplier<List<String>> tags) {
        Set<String> evicted = evictedTags;
        return !evicted.isEmpty() && tags.get().stream().anyMatch(evicted::contains);
    }

    /** Whether the transaction sees the caches as everyone does. */
    public boolean isUntouched() {
        return untouched;
    }

    /** For a write that could not wait: its key is evicted if the work up to here is rolled back. */
    public synchronized void evictOnRollback(Participant cache, Object key) {
        if (!ended) {
            undoLog.add(() -> cache.evictNow(List.of(key)));
        }
    }

    private boolean set(Participant cache, Object key, Change change) {
        if (!ended) {
            Map<Object, Change> byKey = changesOf(cache).byKey;
            Change before = byKey.put(key, change);
            undoLog.add(() -> {
                byKey.compute(key, (same, now) -> before);
                // That also lets the shared tier give back its lease.
                if (change.pending != null) {
                    change.pending.guard.close();
                }
            });
        }
        return !ended;
    }

    private Changes changesOf(Participant cache) {
        writing = true;
        untouched = false;
        return byCache.computeIfAbsent(cache, first -> new Changes());
    }

    synchronized void savepoint(Object savepoint) {
        savepoints.put(savepoint, undoLog.size());
    }

    /** A savepoint that is unknown was set before the first use of a cache, and null stands for the start. */
    synchronized void rollBackTo(@Nullable Object savepoint) {
        rollbacks = rollbacks + 1;
        int kept = Math.min(undoLog.size(), savepoints.getOrDefault(savepoint, 0));
        while (undoLog.size() > kept) {
            undoLog.remove(undoLog.size() - 1).run();
        }
    }

    synchronized void rollBack() {
        rollBackTo(null);
        end();
    }

    /**
     * Applies the changes, once. If the commit is not {@code certain}, the changed keys are only evicted. One failure
     * does not stop the other changes, and is thrown at the end.
     */
    void commit(boolean certain) {
        List<Runnable> steps = new ArrayList<>();
        synchronized (this) {
            rollbacks = rollbacks + (certain || ended ? 0 : 1);
            List<String> tags = List.copyOf(evictedTags);
            Consumer<List<String>> evict = evictTagsNow;
            if (!tags.isEmpty()) {
                steps.add(() -> evict.accept(tags));
            }
            byCache.forEach((cache, changes) -> plan(cache, changes, certain, steps));
            end();
        }
        RuntimeException first = null;
        for (Runnable step : steps) {
            try {
                step.run();
            } catch (RuntimeException e) {
                first = first == null ? e : first;
            }
        }
        if (first != null) {
            throw first;
        }
    }

    private static void plan(Participant cache, Changes changes, boolean certain, List<Runnable> steps) {
        Set<Object> put = new HashSet<>();
        List<Object> evicted = new ArrayList<>();
        // The evictions go first, and together, so that a shared cache waits for Redis once.
        steps.add(() -> cache.evictNow(evicted));
        changes.byKey.forEach((key, change) -> {
            Pending pending = change.pending;
            if (pending != null && certain && (change.kind == Kind.PUT || change.kind == Kind.FILLED)) {
                steps.add(pending.store);
                put.add(key);
            } else if (change.kind != Kind.FILLED && changes.others == null) {
                evicted.add(key);
            }
        });
        if (changes.others != null) {
            steps.add(() -> cache.clearNow(put));
        }
    }

    /** The guards of what was not stored are left to the garbage collector. */
    private void end() {
        ended = true;
        writing = false;
        evictedTags = Set.of();
        byCache.clear();
        undoLog.clear();
    }
}
