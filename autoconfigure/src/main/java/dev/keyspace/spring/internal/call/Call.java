package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Seat;
import dev.keyspace.internal.spi.WriteTags;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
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
    public static final Call BY_HAND = new Call(null, null, null, FillGuard.NOW);

    private final @Nullable CacheOperationInvocationContext<?> context;
    private final @Nullable Frame frame;
    private final @Nullable Transaction transaction;
    private final int rollbacks;
    private final long startedAt;
    private @Nullable Sites sites;
    private @Nullable Target target;
    private @Nullable Endings endings;
    private TagSource.@Nullable Tagger tagger;
    private long taggedSince;
    private @Nullable Function<Call, Cache.@Nullable ValueWrapper> wrapper;
    private Cache.@Nullable ValueWrapper answer;
    private volatile @Nullable Miss miss;

    /** One of our caches. Each hit tests for it, which the JVM does much faster for a class than for an interface. */
    public abstract static class Target {
        public abstract Transactions transactions();

        /** Whether this cache needs to know how calls end. */
        public abstract boolean watchesCalls();

        /** Whether many keys are best looked up through {@code retrieve}, all at once, by a caller that will wait or is {@code async}. */
        public abstract boolean asksAhead(boolean async);

        /** The key's value if a plain local hit is the whole answer to this thread's call; or else {@code none}, with nothing counted. */
        public abstract @Nullable Object quickHit(Object key, Object none);

        /** A view of {@code cache}, which is this one or wraps it, whose operations belong to the call. */
        public abstract Cache forCall(Cache cache, Call call);
    }

    /** A miss whose method is running. */
    public interface Miss {
        Object key();

        void fill(@Nullable Object value);

        /** For one id of many: joins or starts the key's flight, or gives null if this caller must load for itself alone. */
        @Nullable
        Seat board(@Nullable Seat first, Object leftOut);

        /** Ends what {@link #board} began, unless the fill has. */
        void leave(@Nullable Throwable failure);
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

    static Call of(CacheOperationInvocationContext<?> context, Sites sites, Target target) {
        Transactions transactions = target.transactions();
        boolean guardedPut = transactions.isEnabled() && context.getOperation() instanceof CachePutOperation;
        Call call = new Call(
                context,
                context instanceof BatchItem ? null : sites.frameOf(context),
                transactions.current(),
                guardedPut ? System.nanoTime() : FillGuard.NOW);
        call.sites = sites;
        call.target = target;
        call.endings = call.frame;
        call.tagger = sites.taggerOf(context);
        call.taggedSince = call.tagger == null ? FillGuard.NOW : Math.min(System.nanoTime(), call.since());
        if (context instanceof BatchItem item) {
            call.endings = item.endings;
            item.call = call;
        }
        return call;
    }

    public static Call byHand(Transactions transactions) {
        Transaction current = transactions.current();
        return current == null ? BY_HAND : new Call(null, null, current, FillGuard.NOW);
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

    public void missed(Miss pending, LoadObservations observations, String cache) {
        miss = pending;
        if (frame != null) {
            frame.loads(observations, cache, frame.isRefreshing());
        }
    }

    @Nullable
    Miss miss() {
        return miss;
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
        return transaction == null ? FillGuard.NOW : transaction.startedAt();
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
        Site site = startedAt == FillGuard.NOW ? null : site();
        return site == null || site.evictsFirst() ? FillGuard.NOW : startedAt;
    }

    /** The background refresh that this call is part of, if any. */
    public @Nullable RefreshInvocation replay() {
        return frame == null ? null : frame.replay();
    }

    /** Notes that this plain call runs its method to refresh a value, which its caller gets if that fails. */
    public void refreshes(Consumer<@Nullable Throwable> end, @Nullable Object old) {
        if (endings != null) {
            endings.refreshes();
            endings.whenEnded(end);
            fallBackTo(failure -> old, this);
        }
    }

    /** Runs a step when the method has ended, with its failure or null, if this call passes our advice. */
    public void whenEnded(Consumer<@Nullable Throwable> step) {
        if (endings != null) {
            endings.whenEnded(step);
        }
    }

    /** Whether one of this call's caches has reported a miss so that the method runs. */
    public boolean isRefreshing() {
        return endings != null && endings.isRefreshing();
    }

    /**
     * Offers a value in place of the method's failure, or {@code none}. A method with a {@code @CachePut} may have been meant to run, so
     * its failure is never hidden.
     */
    public void fallBackTo(Function<Throwable, @Nullable Object> fallback, Object none) {
        Site site = site();
        if (endings != null && site != null && !site.puts()) {
            endings.fallBackTo(failure -> {
                Object value = fallback.apply(failure);
                return value == none ? null : asRead(value);
            });
        }
    }

    /** Another library's wrapper may transform values, so one that does not come from a read is still passed through it. */
    public void readsThrough(Function<Call, Cache.@Nullable ValueWrapper> wrapper) {
        this.wrapper = wrapper;
    }

    Cache.@Nullable ValueWrapper asRead(@Nullable Object value) {
        Cache.ValueWrapper plain = new SimpleValueWrapper(value);
        if (wrapper == null) {
            return plain;
        }
        Call answering = new Call(null, null, null, FillGuard.NOW);
        answering.answer = plain;
        return wrapper.apply(answering);
    }

    /** What a read is to give without looking, if anything. */
    public Cache.@Nullable ValueWrapper answer() {
        return answer;
    }

    /** The tags for a value that this call has produced. */
    public WriteTags tagsOf(@Nullable Object value) {
        return tagger == null || context == null ? WriteTags.NONE : tagger.tagsOf(context, value, taggedSince);
    }

    /** Whether the call is one id of many. Its fill then waits for the shared tier only at the end. */
    public boolean isBatched() {
        return context instanceof BatchItem;
    }

    /** The number of entries that share the time of this call's method. */
    public int sharers() {
        return context instanceof BatchItem item ? item.sharers() : 1;
    }

    Target target() {
        return requireNonNull(target);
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
                : new RefreshInvocation(frame.advice(), proxied, site, cache, key)::start;
    }
}
