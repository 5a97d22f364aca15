package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Refresh;
import dev.keyspace.internal.spi.Seat;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.call.Call;
import dev.keyspace.spring.internal.call.Transaction;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A miss or a refresh whose method runs for one caller, and is followed by that caller's fill. */
final class Miss implements Call.Miss {
    private final Parts parts;
    private final Call call;
    private final FillGuard ticket;
    private final boolean local;
    private final boolean refreshing;
    /** Whether the caller's transaction has changed the key, so that the tier's value is of no use. */
    private final boolean hidden;

    private volatile RemoteTier.Answer lookup;
    private volatile @Nullable Seat seat;
    private volatile boolean filled;

    /** What all misses of one cache use. */
    record Parts(
            String cache,
            CacheAccess access,
            RemoteTier backing,
            Transaction.Participant participant,
            LoadTimes loadTimes) {
        /** Whether the caller's transaction has changed the key or evicted one of its tags, so that it must not get the local value. */
        boolean hides(Object key, Call call) {
            Transaction transaction = call.transaction();
            return transaction != null
                    && !transaction.isUntouched()
                    && (transaction.hides(participant, key) || transaction.hidesAny(() -> access.tagsOf(key)));
        }

        CompletableFuture<@Nullable Object> timed(
                boolean refresh, Supplier<CompletableFuture<@Nullable Object>> loader) {
            return loadTimes.timeAsync(refresh, loader).thenApply(ReadPath::plain);
        }
    }

    Miss(Parts parts, Object key, Call call, @Nullable Refresh refresh) {
        Transaction transaction = call.transaction();
        this.parts = parts;
        this.call = call;
        this.local = parts.backing instanceof NoRemoteTier;
        this.ticket = refresh == null ? parts.access.ticket(key, call.since()) : refresh.ticket(call.since());
        this.refreshing = refresh != null || call.isRefreshing();
        this.hidden = transaction != null && transaction.hides(parts.participant, key);
        this.lookup = parts.backing.unasked(ticket);
    }

    /**
     * The tier's value, unless the caller's transaction has evicted one of its tags, or it lacks a tag that this method would give it.
     * A node with older code may have stored it.
     */
    static @Nullable Write usable(RemoteTier.Answer lookup, Call call) {
        Write found = lookup.found();
        Transaction transaction = call.transaction();
        return found == null
                        || (transaction != null && transaction.hidesAny(found.tags()::names))
                        || !found.tags()
                                .names()
                                .containsAll(call.tagsOf(found.value()).names())
                ? null
                : found;
    }

    /** For a plain method, whose end only the call's advice sees. It must come on the caller's thread, before the method runs. */
    Miss watchingTheEnd() {
        boolean stale = !refreshing && parts.access.keepsStale(key()) && !parts.hides(key(), call);
        if (stale) {
            call.fallBackTo(failure -> parts.access.staleFor(key(), failure, ReadPath.ABSENT), ReadPath.ABSENT);
        }
        if (stale || !local) {
            call.whenEnded(failure -> {
                if (!filled) {
                    lookup.abandon();
                }
                if (!filled && stale && failure == null && !call.isWriting()) {
                    // The method has a newer answer that is not to be cached, so the old one is known to be out of
                    // date.
                    parts.access.dropStale(key());
                }
            });
        }
        return this;
    }

    Miss look() {
        return look(RemoteTier.Purpose.FILL);
    }

    Miss look(RemoteTier.Purpose purpose) {
        return local || hidden ? this : answered(parts.backing.look(ticket, purpose, call.isReactive()));
    }

    CompletableFuture<Miss> lookAsync(RemoteTier.Purpose purpose) {
        return local || hidden
                ? CompletableFuture.completedFuture(this)
                : parts.backing.lookAsync(ticket, purpose).thenApply(this::answered);
    }

    private Miss answered(RemoteTier.Answer answer) {
        lookup = answer;
        return this;
    }

    /** Stores and gives what the tier had. */
    @Nullable
    Object found() {
        Write found = refreshing ? null : usable(lookup, call);
        if (found == null) {
            return ReadPath.ABSENT;
        }
        try (ticket) {
            return ReadPath.keep(parts.access, found);
        }
    }

    /** Gives what the tier had, or leaves this with the call for the put that follows. */
    @Nullable
    Object answer() {
        Object found = found();
        if (found == ReadPath.ABSENT && call.isCacheable()) {
            call.missed(this, parts.loadTimes.observations(), parts.cache);
        } else {
            ticket.close();
        }
        return found;
    }

    /** Starts the method on this thread. Unless the tier has been asked before, the value stays on this node. */
    CompletableFuture<@Nullable Object> run(Supplier<CompletableFuture<@Nullable Object>> loader) {
        return parts.timed(refreshing, loader).thenApply(value -> {
            fill(value);
            return value;
        });
    }

    @Override
    public Object key() {
        return ticket.key();
    }

    @Override
    public @Nullable Seat board(@Nullable Seat first, Object leftOut) {
        seat = refreshing || call.isWriting() ? null : parts.access.board(key(), call.since(), first, leftOut);
        return seat;
    }

    @Override
    public void leave(@Nullable Throwable failure) {
        Seat taken = seat;
        if (taken != null) {
            taken.leave(
                    filled && failure == null
                            ? new CancellationException("The value is not for other callers")
                            : failure);
        }
        if (!filled) {
            ticket.close();
        }
    }

    @Override
    public void fill(@Nullable Object value) {
        filled = true;
        long cost = ticket.elapsedNanos() / call.sharers();
        WriteTags tags = call.tagsOf(value);
        Transaction transaction = call.transaction();
        if (transaction != null && call.isWriting() && !call.wasRolledBack()) {
            Supplier<@Nullable Object> frozen = parts.access.freeze(value);
            if (transaction.fill(
                    parts.participant,
                    key(),
                    new Transaction.Pending(frozen, ticket, tags, () -> store(frozen.get(), tags, cost, false)))) {
                return;
            }
        }
        if (call.wasRolledBack() || hidden) {
            ticket.close();
        } else {
            store(value, tags, cost, call.isBatched());
        }
    }

    /** After a reload whose result {@code unless} has rejected, the old value is known to be out of date. */
    void evictIfNotFilled() {
        if (!filled && !ticket.isOvertaken() && !call.isWriting()) {
            parts.backing.evict(key(), !local && call.isReactive());
        }
    }

    private void store(@Nullable Object value, WriteTags tags, long cost, boolean waitAtTheEnd) {
        Seat taken = seat;
        try (ticket) {
            if (!ticket.isOvertaken()) {
                RemoteTier.Fill fill = lookup.fill(value, tags);
                parts.access.write(fill.localWrite().withCost(cost));
                boolean reactive = !local && call.isReactive();
                if (waitAtTheEnd && !local) {
                    call.whenEnded(failure -> fill.await(reactive));
                } else {
                    fill.await(reactive);
                }
            }
            if (taken != null) {
                taken.land(Write.fill(ticket, value).withTags(tags));
            }
        }
    }
}
