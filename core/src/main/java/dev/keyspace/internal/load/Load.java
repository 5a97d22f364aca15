package dev.keyspace.internal.load;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.keyspace.internal.cache.IssuedGuard;
import dev.keyspace.internal.cache.LocalCache;
import dev.keyspace.internal.spi.CacheLoads;
import dev.keyspace.internal.spi.Caller;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.GuardedLoad;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.PendingLoad;
import dev.keyspace.internal.spi.Write;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One key's load, from the lookup to its end. It knows whether the key has changed meanwhile, what the load cost, who
 * waits for it, and which old value it replaces.
 */
final class Load implements GuardedLoad {

    private final LocalCache cache;
    private final ExpiredValues expired;
    private final Caller caller;
    private final IssuedGuard guard;
    private final Refreshes.@Nullable Claim refresh;

    /** Null unless other callers can join this load. It is set before the load is handed out. */
    private @Nullable InFlightLoad inFlight;

    /** Null until the load is completed. In a serialized cache it then gives each caller a copy of the value. */
    private volatile @Nullable Supplier<@Nullable Object> result;

    Load(LocalCache cache, ExpiredValues expired, Object key, Caller caller, Refreshes.@Nullable Claim refresh) {
        this.cache = cache;
        this.expired = expired;
        this.caller = caller;
        this.refresh = refresh;
        this.guard = cache.guard(key, caller.since(), refresh == null ? null : refresh.entry());
    }

    /** Lets other callers join this load and returns null; or returns the key's load that is running already. */
    @Nullable
    InFlightLoad startSingleFlight(WaitGraph waits) {
        InFlightLoad own = new InFlightLoad(guard, cache.store().name(), waits.nodeFor(caller.group()), caller.group());
        InFlightLoad other = own.start();
        inFlight = other == null ? own : null;
        return other;
    }

    /**
     * The previous load may have stored its value between this caller's miss and now. Callers who have joined this load
     * are not given that value, since they may have come after its removal.
     */
    Lookup unlessStoredMeanwhile() {
        InFlightLoad own = inFlight;
        try {
            Lookup.Hit present = cache.peek(guard.key(), caller.accepts());
            if (present == null) {
                return this;
            }
            cancel();
            return present;
        } catch (Throwable failure) {
            if (own != null) {
                own.callerLeft = true;
            }
            throw failure;
        }
    }

    /** Runs a loader on this thread, and returns its value or the old one that stands in for its failure. */
    @Nullable
    Object run(CacheLoads.Loader loader) throws ExecutionException {
        InFlightLoad own = inFlight;
        try {
            return copyOf(own == null ? loader.load(this) : own.node().run(() -> loader.load(this)));
        } catch (Throwable failure) {
            Lookup.Hit old = failOrFallBack(failure);
            if (old != null) {
                Internals.keepInterrupt(failure);
                return old.value();
            }
            // Once the method has returned, an exception is the write's, such as a refusal.
            if (failure instanceof Error || (result != null && failure instanceof RuntimeException)) {
                throw unchecked(failure);
            }
            throw new ExecutionException(failure);
        } finally {
            if (own != null) {
                own.callerLeft = true;
            }
        }
    }

    /** Like {@link #run}. If the loader throws, as opposed to returning a future that fails, so does this. */
    CompletableFuture<@Nullable Object> runAsync(CacheLoads.AsyncLoader loader) {
        InFlightLoad own = inFlight;
        try {
            CompletableFuture<@Nullable Object> ended = (own == null
                            ? loader.load(this)
                            : own.node().run(() -> loader.load(this)))
                    .thenApply(this::copyOf)
                    .exceptionallyCompose(failure -> {
                        Lookup.Hit old = failOrFallBack(Internals.unwrap(failure));
                        return old == null ? failedFuture(failure) : completedFuture(old.value());
                    });
            if (own != null) {
                own.runsAs(ended);
            }
            // The caller may cancel its future, and the load must still end.
            return ended.copy();
        } catch (Throwable failure) {
            try {
                Lookup.Hit old = failOrFallBack(failure);
                if (old == null) {
                    throw unchecked(failure);
                }
                return completedFuture(old.value());
            } finally {
                if (own != null) {
                    own.callerLeft = true;
                }
            }
        }
    }

    /** Nobody waits for the result, and the refresh logs its own failure. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void runInBackground(CacheLoads.AsyncLoader loader) {
        completedFuture(loader).thenCompose(this::runAsync);
    }

    /** A load that waits for a commit has stored nothing yet, so its caller keeps the method's own result. */
    private @Nullable Object copyOf(@Nullable Object loaded) {
        Supplier<@Nullable Object> copies = result;
        return copies == null ? loaded : copies.get();
    }

    private Lookup.@Nullable Hit failOrFallBack(Throwable failure) {
        fail(failure);
        guard.close();
        return fallback(failure);
    }

    private static RuntimeException unchecked(Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        return failure instanceof RuntimeException e ? e : new CompletionException(failure);
    }

    @Override
    public void complete(@Nullable Object value) {
        completeWith(Write.fill(guard, value).withCost(costNanos()));
    }

    /** If the write is refused with an exception, only this caller gets that. Those who wait get the value. */
    @Override
    public void completeWith(Write write) {

        Supplier<@Nullable Object> copies = write::value;
        try {
            Object stored = cache.writer().encode(write);
            if (stored != null) {
                copies = () -> cache.copy(stored, write.value());
                cache.writer().place(write, stored);
            }
        } finally {
            result = copies;
            if (inFlight != null) {
                // A caller who joined after one of the value's tags was evicted must not get it. Nobody knows who
                // did, so then all of them load again.
                inFlight.complete(copies, () -> !cache.isOvertaken(write.tags()));
            }
            end();
        }
    }

    @Override
    public void skip() {
        if (hasOldValue()) {
            cache.store()
                    .discard(
                            guard.key(),
                            entry -> guard.refreshes(entry) || cache.store().isExpired(entry));
        }
        if (inFlight != null) {
            inFlight.skip();
        }
        release();
        closeIfFinal();
    }

    @Override
    public void fail(Throwable failure) {
        releaseWith(failure);
        closeIfFinal();
    }

    /** See {@link PendingLoad} for which loads may be completed after their end. */
    private void closeIfFinal() {
        if (inFlight != null || caller.group() != null) {
            guard.close();
        }
    }

    /** Ends a load whose method has not run. */
    void cancel() {
        if (refresh != null) {
            refresh.cancel();
        }
        end();
    }

    private void end() {
        release();
        guard.close();
    }

    @Override
    public void release() {
        releaseWith(null);
    }

    private void releaseWith(@Nullable Throwable failure) {
        if (refresh != null) {
            refresh.end(failure);
        }
        if (inFlight != null) {
            inFlight.release(failure);
        }
    }

    @Override
    public boolean hasOldValue() {
        return refresh != null || (caller.mode() != Caller.Mode.BYPASS && expired.has(guard.key()));
    }

    @Override
    public Lookup.@Nullable Hit fallback(Throwable failure) {
        if (caller.mode() == Caller.Mode.BYPASS
                || !cache.isEnabled()
                || result != null
                || failure instanceof Error
                || failure.getCause() instanceof Error) {
            return null;
        }
        Lookup.Hit old = refresh == null ? null : refresh.valueUnlessExpired();
        return old != null ? old : expired.inPlaceOf(guard.key(), failure, caller);
    }

    @Override
    public FillGuard guard() {
        return guard;
    }

    @Override
    public boolean isRefresh() {
        return refresh != null;
    }

    @Override
    public long costNanos() {
        LoadGroup group = caller.group();
        return guard.elapsedNanos() / (group == null ? 1 : group.size());
    }
}
