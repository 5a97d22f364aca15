package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.WriteRefusedException;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.spi.RemoteTier;
import dev.keyspace.spring.internal.transaction.Transaction;
import java.lang.System.Logger.Level;
import java.util.Collection;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A cache's puts, evictions and clears, made at once or when the caller's transaction commits. */
final class WritePath implements Transaction.Participant {
    private static final Object ABSENT = new Object();

    private final KeyspaceCache<Object, Object> cache;
    private final CacheAccess access;
    private final RemoteTier remote;
    private final boolean local;

    WritePath(KeyspaceCache<Object, Object> cache, RemoteTier remote) {
        this.cache = cache;
        this.access = Internals.access(cache);
        this.remote = remote;
        this.local = remote instanceof NoRemoteTier;
    }

    void put(Object key, @Nullable Object value, CacheCall call) {
        Transaction transaction = call.transaction();
        if (transaction != null && !call.wasRolledBack() && putOnCommit(key, value, call, transaction)) {
            return;
        }
        if (call.wasRolledBack()) {
            // After a rollback to a savepoint the value may be wrong, and the rest of the work may still commit.
            evict(key, call);
        } else if (call.putSince() == FillGuard.NOW) {
            remote.put(key, value, call.optionsOf(value), call.isReactive());
        } else {
            putUnlessChanged(key, value, call);
        }
    }

    /**
     * Two transactions commit in the order of their row locks, but may reach the cache in the other. And a value may be
     * made from a row that was read before the lock was taken. So a change of the key since the transaction began turns
     * the put into an eviction.
     */
    private boolean putOnCommit(Object key, @Nullable Object value, CacheCall call, Transaction transaction) {
        Supplier<@Nullable Object> frozen = access.freeze(value);
        FillGuard guard = access.guard(key, transaction.hasEvictedEarly(this, key) ? FillGuard.NOW : call.since());
        EntryOptions options = call.optionsOf(value);
        Consumer<@Nullable Object> put = remote.preparePut(guard, options, call.isReactive());
        boolean waiting = transaction.put(
                this, key, new Transaction.Pending(frozen, guard, options.tags(), () -> put.accept(frozen.get())));
        if (!waiting) {
            guard.close();
        }
        return waiting;
    }

    /** The method's own transaction has committed already, so a later one may have overtaken it. */
    private void putUnlessChanged(Object key, @Nullable Object value, CacheCall call) {
        try (FillGuard guard = access.guard(key, call.putSince())) {
            remote.preparePut(guard, call.optionsOf(value), call.isReactive()).accept(value);
        }
    }

    /** Returns the present value, if there is one. That answer cannot wait for a commit, so neither does the write. */
    Lookup.@Nullable Hit putIfAbsent(Object key, @Nullable Object value, CacheCall call) {
        Transaction transaction = call.transaction();
        Supplier<@Nullable Object> own = transaction == null ? null : transaction.valueOf(this, key);
        if (own != null) {
            return new Lookup.Hit(own.get());
        }
        if (transaction != null && transaction.hides(this, key)) {
            put(key, value, call);
            return null;
        }
        Object present =
                local ? cache.putIfAbsent(key, value, ABSENT) : putIfAbsentEverywhere(key, value, call.isReactive());
        if (transaction != null && call.isWriting() && present == ABSENT) {
            transaction.evictOnRollback(this, key);
        }
        return present == ABSENT ? null : new Lookup.Hit(present);
    }

    private @Nullable Object putIfAbsentEverywhere(Object key, @Nullable Object value, boolean reactive) {
        Object hit = cache.containsKey(key) ? access.get(key, ABSENT) : ABSENT;
        if (hit != ABSENT) {
            return hit;
        }
        try (FillGuard guard = access.guard(key, FillGuard.NOW)) {
            RemoteTier.Answer answer = remote.look(guard, RemoteTier.Purpose.FILL, reactive);
            Write found = answer.found();
            if (found != null) {
                ignoringRefusal(() -> access.write(found));
                return found.value();
            }
            RemoteTier.Fill fill = answer.fill(value, EntryOptions.NONE);
            RemoteTier.Verdict verdict = fill.await(reactive);
            // If the tier declined, the key was filled or evicted meanwhile, so look again.
            Write winner = verdict == RemoteTier.Verdict.DECLINED
                    ? remote.look(guard, RemoteTier.Purpose.PEEK, reactive).found()
                    : null;
            if (winner != null) {
                ignoringRefusal(() -> access.write(winner));
                return winner.value();
            }
            Object present = access.putIfAbsent(fill.localWrite(), ABSENT);
            access.overtake(key);
            // What is present after the tier has accepted this value is a copy of it.
            return verdict == RemoteTier.Verdict.ACCEPTED ? ABSENT : present;
        }
    }

    /** Stores a value from the remote tier. Its caller asked for a read and has the value, so a refusal is not thrown. */
    static void ignoringRefusal(Runnable write) {
        try {
            write.run();
        } catch (WriteRefusedException counted) {
            Warnings.LOG.log(Level.DEBUG, "A value from the shared tier does not fit", counted);
        }
    }

    void evict(Object key, CacheCall call) {
        Transaction transaction = call.transaction();
        if (transaction == null || !transaction.evict(this, key, false)) {
            remote.evict(key, call.isReactive());
        }
    }

    void evictAll(Collection<Object> keys, CacheCall call) {
        Transaction transaction = call.transaction();
        remote.evictAll(
                keys.stream()
                        .filter(key -> transaction == null || !transaction.evict(this, key, false))
                        .toList(),
                call.isReactive());
    }

    /** Acts at once, and again at the commit, since until then others load the old row. */
    boolean evictEarly(Object key, CacheCall call) {
        Transaction transaction = call.transaction();
        boolean own = transaction != null && transaction.valueOf(this, key) != null;
        repeatAtCommit(call, each -> each.evict(this, key, true));
        return remote.evict(key, call.isReactive()) || own;
    }

    void clear(CacheCall call) {
        Transaction transaction = call.transaction();
        if (transaction == null || !transaction.clear(this, false)) {
            remote.clear(call.isReactive());
        }
    }

    boolean clearEarly(CacheCall call) {
        repeatAtCommit(call, each -> each.clear(this, true));
        return remote.clear(call.isReactive());
    }

    private static void repeatAtCommit(CacheCall call, Consumer<Transaction> eviction) {
        Transaction transaction = call.transaction();
        if (transaction != null) {
            eviction.accept(transaction);
        }
        call.repeatInNewTransactions(eviction);
    }

    @Override
    public void evictNow(Collection<Object> keys) {
        remote.evictAll(keys, false);
    }

    @Override
    public boolean isOvertaken(WriteTags tags) {
        return access.isOvertaken(tags);
    }

    @Override
    public void clearNow(Set<Object> put) {
        if (local && !put.isEmpty()) {
            cache.removeIf((key, value) -> !put.contains(key));
        } else {
            remote.clear(false);
        }
    }
}
