package dev.keyspace.spring.internal.cache;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.GuardedLoad;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.PendingLoad;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.spring.internal.spi.RemoteTier;
import dev.keyspace.spring.internal.transaction.Transaction;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Adds Spring's two concerns to one of core's loads: it asks the remote tier before the method runs, and it holds the
 * result back until the caller's transaction commits. Every kind of method loads through this class.
 */
public final class SpringLoad implements PendingLoad {

    private final CacheParts parts;
    private final GuardedLoad load;
    private final CacheCall call;

    /** Whether the caller must not be made to wait for the remote tier. */
    private final boolean reactive;

    /** Whether the caller's transaction has changed the key, so that the remote tier's value is of no use to it. */
    private final boolean changedByCaller;

    private volatile RemoteTier.Answer answer;
    private volatile boolean completed;

    SpringLoad(CacheParts parts, GuardedLoad load, CacheCall call, boolean reactive) {
        Transaction transaction = call.transaction();
        this.parts = parts;
        this.load = load;
        this.call = call;
        this.reactive = reactive;
        this.changedByCaller = transaction != null
                && transaction.hides(parts.writes(), load.guard().key());
        this.answer = parts.remote().unasked(load.guard());
    }

    /** Runs a method that blocks, unless the remote tier has the value. */
    @Nullable
    Object run(Callable<?> method) throws Exception {
        Lookup.Hit found = askRemote(purposeWithMethod(), reactive);
        if (found != null) {
            return found.value();
        }
        try {
            return completed(parts.loadTimes().time(load.isRefresh(), method));
        } finally {
            abandonUnlessCompleted();
        }
    }

    /** Runs a method that returns a future, unless the remote tier has the value. */
    CompletableFuture<@Nullable Object> runAsync(Supplier<CompletableFuture<@Nullable Object>> method) {
        // A refresh in the caller may need that thread's state, so it does not wait for the tier's answer.
        CompletableFuture<Lookup.@Nullable Hit> asked = load.isRefresh()
                ? completedFuture(askRemote(RemoteTier.Purpose.FILL, true))
                : askRemoteAsync(purposeWithMethod());
        Function<Lookup.@Nullable Hit, CompletableFuture<@Nullable Object>> next =
                found -> found != null ? completedFuture(found.value()) : start(method);
        // Called directly if it can be, so that an exception of the method itself is thrown to its caller.
        return asked.isDone() ? next.apply(asked.join()) : asked.thenCompose(next);
    }

    /** Runs a method on the thread of a background refresh, which may wait for the remote tier. */
    public CompletableFuture<@Nullable Object> runInBackground(Supplier<CompletableFuture<@Nullable Object>> method) {
        Lookup.Hit found = askRemote(RemoteTier.Purpose.FILL, false);
        return found != null ? completedFuture(found.value()) : start(method);
    }

    private CompletableFuture<@Nullable Object> start(Supplier<CompletableFuture<@Nullable Object>> method) {
        try {
            return parts.loadTimes()
                    .timeAsync(load.isRefresh(), method)
                    .thenApply(this::completed)
                    .whenComplete((value, failure) -> abandonUnlessCompleted());
        } catch (Throwable failure) {
            abandonUnlessCompleted();
            throw failure;
        }
    }

    private RemoteTier.Purpose purposeWithMethod() {
        return call.isWriting() ? RemoteTier.Purpose.FILL : RemoteTier.Purpose.SOLE_LOAD;
    }

    /** Returns the remote tier's value, which completes this load; or null if the method must run. */
    Lookup.@Nullable Hit askRemote(RemoteTier.Purpose purpose, boolean withoutWaiting) {
        return changedByCaller ? null : take(parts.remote().look(load.guard(), orRefresh(purpose), withoutWaiting));
    }

    /** Like {@link #askRemote}. A method in a writing transaction must start on its thread, so it is told of a miss at once. */
    CompletableFuture<Lookup.@Nullable Hit> askRemoteAsync(RemoteTier.Purpose purpose) {
        return changedByCaller
                        || !parts.isShared()
                        || (reactive && call.isWriting() && purpose != RemoteTier.Purpose.PEEK)
                ? completedFuture(askRemote(purpose, true))
                : parts.remote().lookAsync(load.guard(), orRefresh(purpose)).thenApply(this::take);
    }

    private RemoteTier.Purpose orRefresh(RemoteTier.Purpose usual) {
        return load.isRefresh() ? RemoteTier.Purpose.REFRESH : usual;
    }

    /** For a call that {@link CacheCall#asksRemoteLate asks late}: gives the remote tier's value as a read would. */
    public CompletableFuture<Lookup.@Nullable Hit> askRemoteLate() {
        return askRemoteAsync(RemoteTier.Purpose.FILL).thenApply(call::throughWrapper);
    }

    private Lookup.@Nullable Hit take(RemoteTier.Answer newAnswer) {
        answer = newAnswer;
        Write found = newAnswer.found();
        if (found == null || !isUsable(found)) {
            return null;
        }
        completed = true;
        WritePath.ignoringRefusal(() -> load.completeWith(found));
        return new Lookup.Hit(found.value());
    }

    /** A node with older code may have stored a value of another type, for longer, or without one of this method's tags. */
    private boolean isUsable(Write found) {
        Transaction transaction = call.transaction();
        if ((call.isRefreshing() && !load.isRefresh())
                || (transaction != null && transaction.hidesAny(found.tags()::names))
                || !call.canReturn(found.value(), parts.cache().name(), true)) {
            return false;
        }
        EntryOptions options = call.optionsOf(found.value());
        long life = options.life().getAsLong();
        return !(life > 0 && answer.outlives(life))
                && found.tags().names().containsAll(options.tags().names());
    }

    /** Stores a result for which Spring has not asked this cache, as happens to the later ones of several caches. */
    void completeUnasked(@Nullable Object value) {
        if (!changedByCaller) {
            answer = parts.remote().look(load.guard(), RemoteTier.Purpose.FILL, reactive);
        }
        complete(value);
    }

    private @Nullable Object completed(@Nullable Object result) {
        Object value = SpringCache.withoutNullMarker(result);
        complete(value);
        return value;
    }

    @Override
    public void complete(@Nullable Object value) {
        if (completed) {
            return;
        }
        long cost = load.costNanos();
        call.onResult(value);
        EntryOptions options = call.optionsOf(value);
        completed = true;
        if (holdUntilCommit(value, options, cost)) {
            return;
        }
        if (call.wasRolledBack() || changedByCaller) {
            close();
        } else {
            call.whenFillsAreSent(offerThenStore(value, options, cost));
        }
    }

    private boolean holdUntilCommit(@Nullable Object value, EntryOptions options, long cost) {
        Transaction transaction = call.transaction();
        if (transaction == null || !call.isWriting() || call.wasRolledBack()) {
            return false;
        }
        // A read-only transaction may have begun to write during the load, while other callers were waiting for it.
        load.release();
        Supplier<@Nullable Object> frozen = parts.access().freeze(value);
        return transaction.fill(
                parts.writes(),
                key(),
                new Transaction.Pending(
                        frozen,
                        load.guard(),
                        options.tags(),
                        () -> offerThenStore(frozen.get(), options, cost).run()));
    }

    /**
     * Offers the value to the remote tier, and returns the step that then stores it here. That step waits for the tier
     * first, if the caller may wait, so that a value which the tier declines is never served from this node.
     */
    private Runnable offerThenStore(@Nullable Object value, EntryOptions options, long cost) {
        if (load.guard().isOvertaken()) {
            answer.abandon();
            return () -> load.completeWith(Write.fill(load.guard(), value).withTags(options.tags()));
        }
        RemoteTier.Fill fill = answer.fill(value, options);
        return () -> {
            fill.await(reactive);
            Write write = fill.localWrite();
            load.completeWith(write.withCost(cost));
            if (write.hasPassed() && load.isRefresh() && parts.isShared()) {
                parts.remote().evict(key(), reactive);
            }
        };
    }

    /** Does nothing once the load is completed, so it can be called at the end of any method that has succeeded. */
    @Override
    public void skip() {
        if (completed) {
            return;
        }
        answer.abandon();
        Transaction transaction = call.transaction();
        if (call.wasRolledBack()) {
            load.release();
        } else if (transaction != null && call.isWriting()) {
            // The result may rest on work that is not committed, so the old value ends only with the commit.
            load.release();
            if (load.hasOldValue()) {
                parts.writes().evict(key(), call);
            }
        } else {
            boolean inRemoteTier =
                    parts.isShared() && load.isRefresh() && !load.guard().isOvertaken();
            load.skip();
            if (inRemoteTier) {
                parts.remote().evict(key(), reactive);
            }
        }
    }

    @Override
    public void fail(Throwable failure) {
        abandonUnlessCompleted();
        load.fail(failure);
    }

    /** Lets those who wait load for themselves. A put may still follow. */
    public void releaseUnlessCompleted() {
        if (!completed) {
            answer.abandon();
            load.release();
        }
    }

    /** Ends a load that stores nothing and says nothing about the key. */
    void close() {
        answer.abandon();
        load.release();
        load.guard().close();
    }

    private void abandonUnlessCompleted() {
        if (!completed) {
            answer.abandon();
        }
    }

    @Override
    public boolean hasOldValue() {
        return !completed && load.hasOldValue();
    }

    @Override
    public Lookup.@Nullable Hit fallback(Throwable failure) {
        return completed ? null : call.throughWrapper(load.fallback(failure));
    }

    public boolean isShared() {
        return parts.isShared();
    }

    public boolean isCompleted() {
        return completed;
    }

    public boolean isRefresh() {
        return load.isRefresh();
    }

    public LoadTimes times() {
        return parts.loadTimes();
    }

    Object key() {
        return load.guard().key();
    }
}
