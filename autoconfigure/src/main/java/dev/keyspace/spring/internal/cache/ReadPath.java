package dev.keyspace.spring.internal.cache;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.WriteRefusedException;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Refresh;
import dev.keyspace.internal.spi.Stale;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.call.Call;
import dev.keyspace.spring.internal.call.RefreshInvocation;
import dev.keyspace.spring.internal.call.Transaction;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.lang.System.Logger.Level;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.NullValue;

/**
 * A cache's answers to Spring's reads, and the fills that follow them. A read looks at the caller's transaction, then
 * at the local cache, then at what backs it. Values here are plain, and {@link #ABSENT} is none.
 */
final class ReadPath {
    static final Object ABSENT = new Object();

    private final KeyspaceCache<Object, Object> cache;
    private final CacheAccess access;
    private final RemoteTier backing;
    private final Transaction.Participant participant;
    private final LoadTimes loadTimes;
    private final boolean local;
    private final boolean refreshes;
    private final boolean servesStale;
    private final Miss.Parts parts;

    ReadPath(
            KeyspaceCache<Object, Object> cache,
            RemoteTier backing,
            Transaction.Participant participant,
            LoadTimes loadTimes) {
        this.cache = cache;
        this.access = Internals.access(cache);
        this.backing = backing;
        this.participant = participant;
        this.loadTimes = loadTimes;
        this.local = backing instanceof NoRemoteTier;
        this.servesStale = !cache.settings().staleIfError().isZero();
        this.parts = new Miss.Parts(cache.name(), access, backing, participant, loadTimes);
        this.refreshes = !cache.settings().refreshAfter().isZero();
    }

    boolean watchesCalls() {
        return refreshes || servesStale || !local;
    }

    boolean asksAhead(boolean async) {
        return !local && (async || backing.mayWait());
    }

    @Nullable
    Object quickHit(Object key, Object none) {
        return refreshes ? none : access.hit(key, none);
    }

    /** A lookup without a loader. For an entry that is due it reports a miss to one caller, whose method then runs. */
    @Nullable
    Object get(Object key, Call call) {
        Object hit = hit(key, call, call.isCacheable());
        Miss miss = missFor(key, hit, call);
        return miss == null ? hit : miss.watchingTheEnd().look(purposeOf(call)).answer();
    }

    /** Like {@link #get}, but it gives a future if the answer is not there at once. */
    CompletableFuture<@Nullable Object> getAsync(Object key, Call call) {
        if (local) {
            return CompletableFuture.completedFuture(get(key, call));
        }
        Object hit = hit(key, call, call.isCacheable());
        Miss miss = missFor(key, hit, call);
        return miss == null
                ? CompletableFuture.completedFuture(hit)
                : miss.watchingTheEnd().lookAsync(purposeOf(call)).thenApply(Miss::answer);
    }

    private static RemoteTier.Purpose purposeOf(Call call) {
        return call.isBatched()
                ? RemoteTier.Purpose.BULK_FILL
                : call.isCacheable() ? RemoteTier.Purpose.FILL : RemoteTier.Purpose.PEEK;
    }

    /** What the caller can be given without asking the shared tier. One that {@code wouldLoad} may get an expired value instead. */
    private @Nullable Object hit(Object key, Call call, boolean wouldLoad) {
        Cache.ValueWrapper answer = call.answer();
        if (answer != null) {
            return answer.get();
        }
        Transaction transaction = call.transaction();
        if (transaction != null) {
            Supplier<@Nullable Object> own = transaction.valueOf(participant, key);
            if (own != null || parts.hides(key, call)) {
                return own == null ? ABSENT : own.get();
            }
        }
        Object hit = local && !call.isCacheable() ? cache.getOrDefault(key, ABSENT) : access.get(key, ABSENT);
        return hit == ABSENT && servesStale && wouldLoad ? access.staleUntilRetry(key, ABSENT) : hit;
    }

    private @Nullable Refresh claim(Object key, Call call) {
        Transaction transaction = call.transaction();
        return transaction != null && transaction.valueOf(participant, key) != null ? null : access.claimRefresh(key);
    }

    /** Null if the hit, or the lack of one, is the whole answer. */
    private @Nullable Miss missFor(Object key, @Nullable Object hit, Call call) {
        if (hit == ABSENT || !call.isCacheable()) {
            return hit != ABSENT || (local && !call.isCacheable()) ? null : new Miss(parts, key, call, null);
        }
        Refresh refresh = refreshes ? claim(key, call) : null;
        if (refresh == null) {
            // A hit in a later cache of the method would keep an earlier one from being refreshed.
            return call.isRefreshing() ? new Miss(parts, key, call, null) : null;
        }
        Miss miss = new Miss(parts, key, call, refresh);
        call.refreshes(
                failure -> {
                    if (failure == null) {
                        miss.evictIfNotFilled();
                    }
                    refresh.end(failure);
                },
                hit);
        return miss;
    }

    /** A fill for a call that reached this cache with no lookup, as happens to the later ones of several caches. */
    void fillWithoutMiss(Object key, @Nullable Object value, Call call) {
        new Miss(parts, key, call, null).look().fill(value);
    }

    /** A lookup with a loader. Callers share one load, except those whose transaction may have changed the source. */
    @Nullable
    Object load(Object key, Callable<?> loader, Call call) throws ExecutionException {
        RefreshInvocation replay = call.replay();
        if (replay != null) {
            CompletableFuture<@Nullable Object> done = replay.onLookup(cache, key, () -> blocking(loader));
            Throwable failure = done.handle((value, thrown) -> thrown).join();
            if (failure != null) {
                throw new ExecutionException(failure.getCause());
            }
            return done.join();
        }
        Object hit = hit(key, call, true);
        if (hit != ABSENT) {
            return refreshes
                    ? refreshIfDue(key, hit, () -> blocking(loader), call, false)
                            .join()
                    : hit;
        }
        return servesStale && !parts.hides(key, call)
                ? Stale.or(access, key, () -> loadMissing(key, loader, call))
                : loadMissing(key, loader, call);
    }

    private @Nullable Object loadMissing(Object key, Callable<?> loader, Call call) throws ExecutionException {
        if (call.isWriting()) {
            return loadAlone(new Miss(parts, key, call, null).look(), loader);
        }
        return access.load(key, call.since(), ticket -> {
            RemoteTier.Answer lookup = backing.look(ticket, RemoteTier.Purpose.SOLE_LOAD, call.isReactive());
            Write found = Miss.usable(lookup, call);
            try {
                return found != null
                        ? found
                        : offer(ticket, lookup, plain(loadTimes.time(loader)), call, call.isReactive());
            } catch (Exception failure) {
                lookup.abandon();
                throw failure;
            }
        });
    }

    private @Nullable Object loadAlone(Miss miss, Callable<?> loader) throws ExecutionException {
        Object value = miss.found();
        if (value == ABSENT) {
            try {
                value = plain(loadTimes.time(loader));
            } catch (Exception e) {
                throw new ExecutionException(e);
            }
            miss.fill(value);
        }
        return value;
    }

    CompletableFuture<@Nullable Object> loadAsync(
            Object key, Supplier<CompletableFuture<@Nullable Object>> loader, Call call) {
        RefreshInvocation replay = call.replay();
        if (replay != null) {
            return replay.onLookup(cache, key, loader);
        }
        Object hit = hit(key, call, true);
        if (hit != ABSENT) {
            return refreshes ? refreshIfDue(key, hit, loader, call, true) : CompletableFuture.completedFuture(hit);
        }
        return servesStale && !parts.hides(key, call)
                ? Stale.orAsync(access, key, () -> loadMissingAsync(key, loader, call))
                : loadMissingAsync(key, loader, call);
    }

    private CompletableFuture<@Nullable Object> loadMissingAsync(
            Object key, Supplier<CompletableFuture<@Nullable Object>> loader, Call call) {
        if (call.isWriting()) {
            // The method must start on the transaction's thread, so the shared tier is not asked.
            return new Miss(parts, key, call, null).run(loader).copy();
        }
        return access.loadAsync(key, call.since(), ticket -> {
            Function<RemoteTier.Answer, CompletableFuture<Write>> load = lookup -> Miss.usable(lookup, call) != null
                    ? CompletableFuture.completedFuture(lookup.found())
                    : abandonOnFailure(lookup, false, loader)
                            .thenApply(value -> offer(ticket, lookup, value, call, true));
            // Not composed if local, so that an exception of the method itself is thrown to its caller.
            return local
                    ? load.apply(backing.unasked(ticket))
                    : backing.lookAsync(ticket, RemoteTier.Purpose.SOLE_LOAD).thenCompose(load);
        });
    }

    /** Offers the value of a shared load to the tier, and gives its local write. */
    private static Write offer(
            FillGuard ticket, RemoteTier.Answer lookup, @Nullable Object value, Call call, boolean reactive) {
        if (call.isWriting()) {
            lookup.abandon();
            return Write.fill(ticket, value).when(Write.Condition.NEVER);
        }
        return offer(ticket, lookup, value, call.tagsOf(value), reactive);
    }

    private static Write offer(
            FillGuard ticket, RemoteTier.Answer lookup, @Nullable Object value, WriteTags tags, boolean reactive) {
        if (ticket.isOvertaken()) {
            lookup.abandon();
            return Write.fill(ticket, value).withTags(tags).when(Write.Condition.NEVER);
        }
        RemoteTier.Fill fill = lookup.fill(value, tags);
        fill.await(reactive);
        return fill.localWrite();
    }

    /** Gives the old value, or the new one to a caller that has reloaded it itself. */
    private CompletableFuture<@Nullable Object> refreshIfDue(
            Object key,
            @Nullable Object old,
            Supplier<CompletableFuture<@Nullable Object>> loader,
            Call call,
            boolean async) {
        call.showKey(key);
        Refresh refresh = claim(key, call);
        if (refresh == null) {
            return CompletableFuture.completedFuture(old);
        }
        var elsewhere = cache.settings().refreshInCaller() ? null : call.inBackground(cache, key, loader);
        if (elsewhere != null) {
            refresh.runInBackground(ticket -> {
                RemoteTier.Answer lookup = backing.look(ticket, RemoteTier.Purpose.FILL, false);
                return abandonOnFailure(lookup, true, elsewhere)
                        .thenApply(value -> offer(ticket, lookup, value, call.tagsOf(value), async));
            });
            return CompletableFuture.completedFuture(old);
        }
        return CompletableFuture.completedFuture(new Miss(parts, key, call, refresh))
                .thenCompose(miss -> (async ? miss : miss.look()).run(loader))
                .handle((value, failure) -> {
                    refresh.end(failure);
                    return failure == null ? value : old;
                })
                .copy();
    }

    private CompletableFuture<@Nullable Object> abandonOnFailure(
            RemoteTier.Answer lookup, boolean refresh, Supplier<CompletableFuture<@Nullable Object>> loader) {
        try {
            return parts.timed(refresh, loader).whenComplete((value, failure) -> {
                if (failure != null) {
                    lookup.abandon();
                }
            });
        } catch (RuntimeException failure) {
            lookup.abandon();
            throw failure;
        }
    }

    private static CompletableFuture<@Nullable Object> blocking(Callable<?> loader) {
        return Internals.futureOf(() -> plain(loader.call()));
    }

    /** Stores a value from the tier locally, and gives it. */
    static @Nullable Object keep(CacheAccess access, Write found) {
        try {
            access.write(found);
        } catch (WriteRefusedException counted) {
            // The caller asked for a read, and the value is here.
            Warnings.LOG.log(Level.DEBUG, "A value from the shared tier does not fit", counted);
        }
        return found.value();
    }

    /** Core keeps nulls itself, so Spring's marker is never stored. */
    static @Nullable Object plain(@Nullable Object value) {
        return value instanceof NullValue ? null : value;
    }
}
