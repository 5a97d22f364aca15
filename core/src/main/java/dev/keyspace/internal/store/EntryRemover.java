package dev.keyspace.internal.store;

import dev.keyspace.RemovalCause;
import dev.keyspace.internal.concurrent.CacheCounters;
import dev.keyspace.internal.concurrent.MutationTracker;
import dev.keyspace.internal.concurrent.ThreadWait;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.table.WideEntry;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The ways in which an entry leaves a {@link Store}. Each unlinks it, gives back or passes on its room, and reports it. */
final class EntryRemover {
    private static final long ENDLESS = Long.MAX_VALUE;

    private final Store store;
    private final Table table;
    private final MutationTracker mutations;
    private final CacheCounters counters;
    private final @Nullable RemovalSink removals;
    private final EvictionAge evictionAge = new EvictionAge();

    EntryRemover(Store store, CacheCounters counters, @Nullable RemovalSink removals) {
        this.store = store;
        this.table = store.table();
        this.mutations = store.engine().mutations();
        this.counters = counters;
        this.removals = removals;
    }

    /** Removes a key if {@code condition} holds for its entry, and returns whether that was unexpired. */
    boolean discard(Object key, Predicate<Entry> condition) {
        int hash = key.hashCode();
        while (true) {
            // This calls the key's equals, which must not run inside a mutation and hold up a repair.
            Entry entry = table.findLocked(key, hash);
            if (entry == null || !condition.test(entry)) {
                return false;
            }
            Boolean unexpired = remove(entry, condition);
            if (unexpired != null) {
                return unexpired;
            }
        }
    }

    /** Gives null if the entry has left or the condition no longer holds. */
    private @Nullable Boolean remove(Entry entry, Predicate<Entry> condition) {
        return mutations.<@Nullable Boolean>run(() -> {
            Object stored = table.remove(entry, condition, ENDLESS);
            return stored == null ? null : release(entry, stored, RemovalCause.REMOVED);
        });
    }

    long removeIf(BiPredicate<Object, Object> filter) {
        long[] removed = {0};
        table.forEach(entry -> {
            removed[0] += removeIfMatching(entry, filter) ? 1 : 0;
            return true;
        });
        mutations.runUnlessRepairing(table::compact);
        return removed[0];
    }

    private boolean removeIfMatching(Entry first, BiPredicate<Object, Object> filter) {
        for (Entry entry = first; entry != null; ) {
            Entry seen = entry;
            Object stored = seen.value();
            if (stored != null) {
                boolean expired = store.isExpired(seen);
                if (!expired && !filter.test(seen.key(), stored)) {
                    return false;
                }
                Boolean unexpired = remove(seen, same -> same.value() == stored && (!expired || store.isExpired(same)));
                if (unexpired != null) {
                    return unexpired;
                }
            }
            // Overwritten or given another TTL meanwhile: what the key holds now is judged afresh.
            entry = seen.value() != null ? seen : table.find(seen.key(), seen.hash());
        }
        return false;
    }

    /** Removes an entry whose deadline is before {@code now} unless its lock stays taken, and returns whether it did. */
    boolean expireInCycle(Entry entry, long now) {
        return mutations.run(() -> {
            Object stored = table.remove(entry, same -> same.deadline() < now, ThreadWait.SPINS);
            if (stored != null) {
                release(entry, stored, RemovalCause.EXPIRED);
                table.trim(entry.hash());
            }
            return stored != null;
        });
    }

    /** A reader leaves the entry to the next write or cycle if it would wait for anything, or start a listener. */
    void expireOnRead(Entry entry) {
        if (removals == null && store.expiry().staleIfError() == 0) {
            mutations.runUnlessRepairing(() -> {
                Object stored = table.remove(entry, store::isExpired, 0);
                if (stored != null) {
                    release(entry, stored, RemovalCause.EXPIRED);
                }
            });
        }
    }

    /**
     * Evicts an entry and returns true, leaving its room to the caller, who is inside a mutation. It returns false if the entry
     * has left already, or without {@code wait} if its lock stays taken.
     */
    boolean evict(Evictor.Victim victim, boolean wait) {
        Entry entry = victim.entry();
        // An entry that was chosen for its deadline may have been overwritten in place since.
        Object stored = table.remove(
                entry, victim.expired() ? store::isExpired : any -> true, wait ? ENDLESS : ThreadWait.SPINS);
        if (stored == null) {
            return false;
        }
        releaseHolds(entry);
        boolean expired = victim.expired() || store.seemsExpired(entry);
        if (!expired) {
            long now = store.scoring().now();
            evictionAge.add(entry.stamp(), now);
            store.scorer().onEvict(store.scoring(), entry, now);
        }
        report(entry.key(), stored, entry.size(), expired ? RemovalCause.EXPIRED : RemovalCause.EVICTED);
        table.trim(entry.hash());
        return true;
    }

    EvictionAge evictionAge() {
        return evictionAge;
    }

    /** Like {@link #evict}, for a caller that does not need the room. */
    void evictForGood(Evictor.Victim victim, boolean wait) {
        if (evict(victim, wait)) {
            store.account().release(victim.entry().size(), 1);
        }
    }

    /** Gives back the room of an entry that has left the table, reports it, and returns whether it was unexpired. */
    private boolean release(Entry entry, Object stored, RemovalCause cause) {
        store.account().release(entry.size(), 1);
        releaseHolds(entry);
        boolean expired = cause == RemovalCause.EXPIRED || store.isExpired(entry);
        report(entry.key(), stored, entry.size(), expired ? RemovalCause.EXPIRED : cause);
        return !expired;
    }

    private static void releaseHolds(Entry entry) {
        WideEntry.CommonHold commonHold = WideEntry.commonHoldOf(entry);
        if (commonHold != null) {
            commonHold.release();
        }
        WideEntry.Tags tags = WideEntry.tagsOf(entry);
        if (tags != null) {
            tags.release();
        }
    }

    void report(Object key, Object stored, int size, RemovalCause cause) {
        if (cause == RemovalCause.EVICTED) {
            counters.increment(CacheCounters.EVICTED);
        } else if (cause == RemovalCause.EXPIRED) {
            counters.increment(CacheCounters.EXPIRED);
        }
        RemovalSink listeners = removals;
        if (listeners != null && !store.engine().isClosed()) {
            mutations.afterwards(() -> listeners.onRemoval(key, stored, size, cause));
        }
    }
}
