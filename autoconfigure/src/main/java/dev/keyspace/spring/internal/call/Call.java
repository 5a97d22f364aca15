package dev.keyspace.spring.internal.call;

import dev.keyspace.internal.spi.Ticket;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * One call of an annotated method, as one cache sees it. Spring calls {@code put} both to fill a miss and for
 * {@code @CachePut}, and perhaps on another thread; only this tells the two apart, and knows the caller's transaction.
 */
public final class Call {
    /** Stands for code that uses a cache by hand outside a transaction. Its puts are all overwrites. */
    public static final Call BY_HAND = new Call(null, null, null, Ticket.NOW);

    private final @Nullable CacheOperationInvocationContext<?> context;
    private final @Nullable Frame frame;
    private final @Nullable Transaction transaction;
    private final int rollbacks;
    private final long startedAt;
    private @Nullable Sites sites;
    private volatile @Nullable Miss miss;

    /** One of our caches. Each hit tests for it, which the JVM does much faster for a class than for an interface. */
    public abstract static class Target {
        public abstract Transactions transactions();

        /** Whether this cache needs to know how calls end. */
        public abstract boolean watchesCalls();

        /** A view of {@code cache}, which is this one or wraps it, whose operations belong to the call. */
        public abstract Cache forCall(Cache cache, Call call);
    }

    /** A miss whose method is running. */
    public interface Miss {
        Object key();

        void fill(@Nullable Object value);
    }

    private Call(
            @Nullable CacheOperationInvocationContext<?> context,
            @Nullable Frame frame,
            @Nullable Transaction transaction,
            long startedAt) {
        this.context = context;
        this.frame = frame;
        this.transaction = transaction;
        this.rollbacks = transaction == null ? 0 : transaction.rollbacks();
        this.startedAt = startedAt;
    }

    static Call of(CacheOperationInvocationContext<?> context, Sites sites, Transactions transactions) {
        boolean guardedPut = transactions.isEnabled() && context.getOperation() instanceof CachePutOperation;
        Call call = new Call(
                context, sites.frameOf(context), transactions.current(), guardedPut ? System.nanoTime() : Ticket.NOW);
        call.sites = sites;
        return call;
    }

    public static Call byHand(Transactions transactions) {
        Transaction current = transactions.current();
        return current == null ? BY_HAND : new Call(null, null, current, Ticket.NOW);
    }

    private @Nullable Site site() {
        return context == null || sites == null ? null : sites.of(context.getMethod());
    }

    public boolean isCacheable() {
        return context != null && context.getOperation() instanceof CacheableOperation;
    }

    /** Whether the method returns a future or a publisher, or suspends; its caller must not be made to wait. */
    public boolean isReactive() {
        Site site = site();
        return site != null && site.isReactive();
    }

    public void missed(Miss pending) {
        miss = pending;
    }

    /** The miss that a put of this key answers, if any. */
    public @Nullable Miss missOf(Object key) {
        Miss pending = miss;
        return pending != null && pending.key().equals(key) ? pending : null;
    }

    public @Nullable Transaction transaction() {
        return transaction;
    }

    /** The time whose data the caller may see, for its tickets. */
    public long since() {
        return transaction == null ? Ticket.NOW : transaction.startedAt();
    }

    /** Whether what this call loads may include work that is not committed. */
    public boolean isWriting() {
        return transaction != null && transaction.isWriting();
    }

    /** Whether the transaction has been rolled back, wholly or to a savepoint, since this call began. */
    public boolean wasRolledBack() {
        return transaction != null && transaction.rollbacks() != rollbacks;
    }

    /** When a {@code @CachePut} method began, if a change of its key since then is to defeat its put. */
    public long putSince() {
        Site site = startedAt == Ticket.NOW ? null : site();
        return site == null || site.evictsFirst() ? Ticket.NOW : startedAt;
    }

    /** The background refresh that this call is part of, if any. */
    public @Nullable Replay replay() {
        return frame == null ? null : frame.replay();
    }

    /** Notes that this plain call runs its method to refresh a value, which its caller gets if that fails. */
    public void refreshes(Consumer<@Nullable Throwable> end, @Nullable Object old) {
        if (frame != null) {
            frame.refreshes(end);
            fallBackTo(new SimpleValueWrapper(old));
        }
    }

    /** Runs a step when the method has ended, with its failure or null, if this call passes our advice. */
    public void whenEnded(Consumer<@Nullable Throwable> step) {
        if (frame != null) {
            frame.whenEnded(step);
        }
    }

    /** Whether one of this call's caches has reported a miss so that the method runs. */
    public boolean isRefreshing() {
        return frame != null && frame.isRefreshing();
    }

    /** A method with a {@code @CachePut} may have been meant to run, so its failure is never hidden. */
    public void fallBackTo(Cache.@Nullable ValueWrapper old) {
        Site site = site();
        if (frame != null && site != null && !site.puts()) {
            frame.fallBackTo(old);
        }
    }

    /** Notes an early eviction in the caller's transaction, and in each one that begins inside the method. */
    public void evictedEarly(Consumer<Transaction> again) {
        if (transaction != null) {
            again.accept(transaction);
        }
        if (frame != null) {
            frame.evictedEarly(again);
        }
    }

    /** Lets the pending refreshes of this method see which key a new call has. */
    public void showKey(Object key) {
        Site site = frame == null ? null : site();
        if (frame != null && site != null) {
            site.replays()
                    .forEach(replay -> replay.onOtherCall(frame.invocation().getArguments(), key));
        }
    }

    /** How to run this call again on another thread, or null if it must be refreshed in its caller. */
    public @Nullable Supplier<CompletableFuture<@Nullable Object>> inBackground(
            Object cache, Object key, Supplier<CompletableFuture<@Nullable Object>> loader) {
        Site site = site();
        if (site == null) {
            CallerContext caller = CallerContext.capture();
            return () -> caller.run(loader);
        }
        return frame == null
                        || !site.refreshesInBackground()
                        || !(frame.invocation() instanceof ProxyMethodInvocation proxied)
                ? null
                : new Replay(frame.advice(), proxied, site, cache, key)::start;
    }
}
