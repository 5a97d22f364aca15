package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.call.Call;
import dev.keyspace.spring.internal.call.Transaction;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A cache's puts, evictions and clears, made at once or when the caller's transaction commits. */
final class WritePath implements Transaction.Participant {
    private final KeyspaceCache<Object, Object> cache;
    private final CacheAccess access;
    private final RemoteTier backing;
    private final boolean local;

    WritePath(KeyspaceCache<Object, Object> cache, RemoteTier backing) {
        this.cache = cache;
        this.access = Internals.access(cache);
        this.backing = backing;
        this.local = backing instanceof NoRemoteTier;
    }

    void put(Object key, @Nullable Object value, Call call) {
        Transaction transaction = call.transaction();
        if (transaction != null && !call.wasRolledBack() && putOnCommit(key, value, call, transaction)) {
            return;
        }
        if (call.wasRolledBack()) {
            backing.evict(key, reactive(call));
        } else if (call.putSince() == FillGuard.NOW) {
            backing.put(key, value, call.tagsOf(value), reactive(call));
        } else {
            putUnlessChanged(key, value, call);
        }
    }

    /**
     * Two transactions commit in the order of their row locks, but may reach the cache in the other. And a value may be
     * made from a row that was read before the lock was taken. So a change of the key since the transaction began turns
     * the put into an eviction.
     */
    private boolean putOnCommit(Object key, @Nullable Object value, Call call, Transaction transaction) {
        Supplier<@Nullable Object> frozen = access.freeze(value);
        FillGuard ticket = access.ticket(key, transaction.hasEvictedEarly(this, key) ? FillGuard.NOW : call.since());
        WriteTags tags = call.tagsOf(value);
        Consumer<@Nullable Object> put = backing.preparePut(ticket, tags, reactive(call));
        boolean waiting = transaction.put(
                this, key, new Transaction.Pending(frozen, ticket, tags, () -> put.accept(frozen.get())));
        if (!waiting) {
            ticket.close();
        }
        return waiting;
    }

    /** The method's own transaction has committed already, so a later one may have overtaken it. */
    private void putUnlessChanged(Object key, @Nullable Object value, Call call) {
        try (FillGuard ticket = access.ticket(key, call.putSince())) {
            backing.preparePut(ticket, call.tagsOf(value), reactive(call)).accept(value);
        }
    }

    /** Gives the present value or {@link ReadPath#ABSENT}. Its answer cannot wait for a commit, so neither does it. */
    @Nullable
    Object putIfAbsent(Object key, @Nullable Object value, Call call) {
        Transaction transaction = call.transaction();
        Supplier<@Nullable Object> own = transaction == null ? null : transaction.valueOf(this, key);
        if (own != null) {
            return own.get();
        }
        if (transaction != null && transaction.hides(this, key)) {
            put(key, value, call);
            return ReadPath.ABSENT;
        }
        Object present = local
                ? cache.putIfAbsent(key, value, ReadPath.ABSENT)
                : putIfAbsentEverywhere(key, value, reactive(call));
        if (transaction != null && call.isWriting() && present == ReadPath.ABSENT) {
            transaction.evictOnRollback(this, key);
        }
        return present;
    }

    private @Nullable Object putIfAbsentEverywhere(Object key, @Nullable Object value, boolean reactive) {
        Object hit = cache.containsKey(key) ? access.get(key, ReadPath.ABSENT) : ReadPath.ABSENT;
        if (hit != ReadPath.ABSENT) {
            return hit;
        }
        try (FillGuard ticket = access.ticket(key, FillGuard.NOW)) {
            RemoteTier.Answer lookup = backing.look(ticket, RemoteTier.Purpose.FILL, reactive);
            Write found = lookup.found();
            if (found != null) {
                return ReadPath.keep(access, found);
            }
            RemoteTier.Fill fill = lookup.fill(value, WriteTags.NONE);
            RemoteTier.Verdict verdict = fill.await(reactive);
            // If the tier declined, the key was filled or evicted meanwhile, so look again.
            Write winner = verdict == RemoteTier.Verdict.DECLINED
                    ? backing.look(ticket, RemoteTier.Purpose.PEEK, reactive).found()
                    : null;
            if (winner != null) {
                return ReadPath.keep(access, winner);
            }
            Object present = access.putIfAbsent(fill.localWrite().withCost(Write.UNMEASURED), ReadPath.ABSENT);
            access.overtake(key);
            // What is present after the tier has accepted this value is a copy of it.
            return verdict == RemoteTier.Verdict.ACCEPTED ? ReadPath.ABSENT : present;
        }
    }

    void evict(Object key, Call call) {
        Transaction transaction = call.transaction();
        if (transaction == null || !transaction.evict(this, key, false)) {
            backing.evict(key, reactive(call));
        }
    }

    /** Acts at once, and again at the commit, since until then others load the old row. */
    boolean evictEarly(Object key, Call call) {
        Transaction transaction = call.transaction();
        boolean own = transaction != null && transaction.valueOf(this, key) != null;
        call.evictedEarly(each -> each.evict(this, key, true));
        return backing.evict(key, reactive(call)) || own;
    }

    void clear(Call call) {
        Transaction transaction = call.transaction();
        if (transaction == null || !transaction.clear(this, false)) {
            backing.clear(reactive(call));
        }
    }

    boolean clearEarly(Call call) {
        call.evictedEarly(each -> each.clear(this, true));
        return backing.clear(reactive(call));
    }

    @Override
    public void evictNow(Object key) {
        backing.evict(key, false);
    }

    @Override
    public void clearNow(Set<Object> put) {
        if (local && !put.isEmpty()) {
            cache.removeIf((key, value) -> !put.contains(key));
        } else {
            backing.clear(false);
        }
    }

    private boolean reactive(Call call) {
        return !local && call.isReactive();
    }
}
