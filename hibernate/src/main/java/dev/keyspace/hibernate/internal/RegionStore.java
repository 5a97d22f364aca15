package dev.keyspace.hibernate.internal;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.WriteRefusedException;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.LocalValue;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.Write;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.cache.spi.entry.StandardCacheEntryImpl;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one entity, collection, natural id or query region, and the locks that keep stale ones out.
 *
 * <p>Hibernate's own strategies keep locks in the cache, where an eviction would lose them. Here no entry is needed for
 * safety. Taking a lock and releasing it each remove the key, and core remembers in fixed memory when keys were removed.
 * A loaded value is stored only if its key is not locked, and has not been removed since the loader's transaction began.
 * The fill takes its guard before it looks for a lock, so a lock that it does not see overtakes it.
 *
 * <p>A lock has no time-out, and takes memory only while its transaction runs. Hibernate drops some locks unreleased,
 * as after a failed flush. Those are released once the garbage collector has found them.
 */
final class RegionStore {
    private static final Object ALL_KEYS = new Object();

    private final KeyspaceCache<Object, Object> cache;
    private final CacheAccess access;
    private final int owner;
    private final Map<Object, Integer> lockCounts = new ConcurrentHashMap<>();
    private final Map<Reference<?>, Object> lockedKeys = new ConcurrentHashMap<>();
    private final ReferenceQueue<Lock> dropped = new ReferenceQueue<>();

    /** Keys are equal by {@code owner} and {@code identity}. {@code id} is what the application calls the row. */
    record Key(int owner, Object identity, Object id) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key that && owner == that.owner && identity.equals(that.identity);
        }

        @Override
        public int hashCode() {
            return identity.hashCode();
        }

        @Override
        public String toString() {
            return identity.toString();
        }
    }

    /** A value that has been the committed one from the time {@code since}. See {@link MetadataSizer} for {@code state}. */
    record Item(
            Object value, @Nullable Object state, @Nullable Object version, long since) implements LocalValue {
        Item(Object value, @Nullable Object version, long since) {
            this(
                    value,
                    value instanceof StandardCacheEntryImpl entry ? entry.getDisassembledState() : null,
                    version,
                    since);
        }
    }

    private final class Lock implements SoftLock {
        private final Reference<Lock> reference = new WeakReference<>(this, dropped);

        /** Overtaken by any other change of the key while it is locked. */
        private @Nullable FillGuard guard;
    }

    RegionStore(KeyspaceCache<Object, Object> cache, int owner) {
        this.cache = cache;
        this.owner = owner;
        this.access = Internals.access(cache);
        access.trackChanges();
    }

    Key key(Object identity, Object id) {
        return new Key(owner, identity, id);
    }

    @Nullable
    Item get(Object key) {
        return (Item) access.get(key, null);
    }

    /** Like {@link #get}, but it does not count as a read. */
    @Nullable
    Item peek(Object key) {
        Lookup.Hit found = access.peek(key);
        return found == null ? null : (Item) found.value();
    }

    /** Stores an item, unless its key is locked or has changed since the time {@code began}. */
    boolean fill(Object key, Item item, long began, long costNanos) {
        releaseDropped();
        try (FillGuard guard = access.guard(key, began)) {
            return !lockCounts.containsKey(key) && !lockCounts.containsKey(ALL_KEYS) && write(guard, item, costNanos);
        }
    }

    /** A full cache must not fail a query, let alone a transaction that has committed. */
    private boolean write(FillGuard guard, Item item, long costNanos) {
        try {
            return access.write(
                    Write.fill(guard, item).when(Write.Condition.ALWAYS).withCost(costNanos));
        } catch (WriteRefusedException counted) {
            return false;
        }
    }

    SoftLock lockAll() {
        return newLock(ALL_KEYS);
    }

    SoftLock lock(Object key) {
        Lock lock = newLock(key);
        lock.guard = access.guard(key, FillGuard.NOW);
        return lock;
    }

    private Lock newLock(Object key) {
        releaseDropped();
        Lock lock = new Lock();
        lockCounts.merge(key, 1, Integer::sum);
        lockedKeys.put(lock.reference, key);
        remove(key);
        return lock;
    }

    void unlock(@Nullable SoftLock held) {
        if (held instanceof Lock lock) {
            release(lock.reference);
            if (lock.guard != null) {
                lock.guard.close();
            }
        }
    }

    /** Unlocks a key and stores its new item. After two changes at once, their order is not known, so neither is stored. */
    boolean unlockWith(Object key, Item item, @Nullable SoftLock held) {
        try {
            if (held instanceof Lock lock
                    && lock.guard != null
                    && lockCounts.getOrDefault(key, 0) == 1
                    && !lockCounts.containsKey(ALL_KEYS)
                    && write(lock.guard, item, Write.UNMEASURED)) {
                // Loads that began during the lock have read the old row.
                access.overtake(key);
                lockedKeys.remove(lock.reference);
                countDown(key);
                return true;
            }
            return false;
        } finally {
            unlock(held);
        }
    }

    private void release(Reference<?> lock) {
        Object key = lockedKeys.remove(lock);
        if (key != null) {
            remove(key);
            countDown(key);
        }
    }

    private void countDown(Object key) {
        lockCounts.computeIfPresent(key, (same, count) -> count == 1 ? null : count - 1);
    }

    private void releaseDropped() {
        for (Reference<?> lock = dropped.poll(); lock != null; lock = dropped.poll()) {
            release(lock);
        }
    }

    void remove(Object key) {
        if (key == ALL_KEYS) {
            clear();
        } else {
            cache.remove(key);
        }
    }

    /** Empties the whole region, as other providers do, but spares a {@code @Cacheable} cache of the same name. */
    void clear() {
        cache.removeIf((key, value) -> key instanceof Key);
    }
}
