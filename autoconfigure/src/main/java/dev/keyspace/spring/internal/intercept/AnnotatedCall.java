package dev.keyspace.spring.internal.intercept;

import dev.keyspace.internal.spi.CacheLoads;
import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.spring.internal.cache.BackgroundRefresh;
import dev.keyspace.spring.internal.cache.CacheCall;
import dev.keyspace.spring.internal.cache.SpringLoad;
import dev.keyspace.spring.internal.transaction.Transaction;
import dev.keyspace.spring.internal.transaction.Transactions;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;

/** One annotation of one call, or one id of a bulk call, as its cache sees it. */
final class AnnotatedCall extends CacheCall {

    private final CacheOperationInvocationContext<?> context;
    private final CacheOperation operation;
    private final CachedMethod method;
    private final Transactions transactions;

    /** Null for a call that has not passed our advice: an id of a bulk call, or any call in AspectJ mode. */
    private final @Nullable InterceptedCall intercepted;

    /** Null if this call reads no values, or another library's wrapper may transform them. */
    private final @Nullable ValueType valueType;

    /** A {@link System#nanoTime}, or {@link FillGuard#NOW} if nothing needs it. */
    private final long startedAt;

    AnnotatedCall(
            CacheOperationInvocationContext<?> context,
            CachedMethod method,
            @Nullable InterceptedCall intercepted,
            Transactions transactions,
            boolean wrapped) {
        super(transactions.currentFor(method.ownTransaction()));
        // A method has only one of JSR-107's annotations.
        this.operation = context.getOperation() instanceof CacheOperation springs
                ? springs
                : method.operations().get(0);
        this.valueType = wrapped || !(operation instanceof CacheableOperation)
                ? null
                : context instanceof BulkItem ? method.valueTypeOfId() : method.valueType();
        this.context = context;
        this.method = method;
        this.intercepted = intercepted;
        this.transactions = transactions;
        this.startedAt = intercepted != null ? intercepted.startedAt() : method.startTime();
    }

    /** The method's own early eviction must not count as a change that overtakes its put. */
    private boolean isGuardedPut() {
        return operation instanceof CachePutOperation && transactions.isEnabled() && !method.evictsFirst();
    }

    @Override
    protected boolean loadsOnMiss() {
        return operation instanceof CacheableOperation;
    }

    @Override
    protected boolean isReactive() {
        return method.isReactive();
    }

    @Override
    protected boolean asksRemoteLate() {
        return intercepted != null && intercepted.asksRemoteLate();
    }

    @Override
    protected boolean canReturn(@Nullable Object value, String cache, boolean deep) {
        return valueType == null || valueType.check(value, cache, deep);
    }

    @Override
    protected void onResult(@Nullable Object value) {
        if (valueType != null) {
            valueType.onResult(value);
        }
    }

    @Override
    protected EntryOptions optionsOf(@Nullable Object value) {
        EntryOptionsSource.ForMethod options = method.options();
        return options == null ? EntryOptions.NONE : options.optionsOf(context, value, Math.min(startedAt, since()));
    }

    @Override
    protected long putSince() {
        return isGuardedPut() ? startedAt : FillGuard.NOW;
    }

    @Override
    protected @Nullable LoadGroup group() {
        return context instanceof BulkItem item ? item.group() : null;
    }

    @Override
    protected void whenFillsAreSent(Runnable step) {
        if (context instanceof BulkItem item) {
            item.whenFillsAreSent(step);
        } else {
            step.run();
        }
    }

    @Override
    protected boolean isRefreshing() {
        return intercepted != null && intercepted.isRefreshing();
    }

    @Override
    protected void onLoad(SpringLoad load) {
        if (intercepted != null) {
            intercepted.add(load);
        }
    }

    @Override
    protected void onSyncLookup(Object key) {
        if (intercepted != null) {
            method.refreshes().onOtherCall(intercepted.invocation().getArguments(), key);
        }
    }

    @Override
    protected CacheLoads.@Nullable AsyncLoader inBackground(Object cache, Object key) {
        return intercepted == null || !method.refreshes().areAllowed()
                ? null
                : new RefreshInvocation(intercepted, cache, key)::start;
    }

    @Override
    protected @Nullable BackgroundRefresh backgroundRefresh() {
        return intercepted == null ? null : intercepted.refresh();
    }

    @Override
    protected void repeatInNewTransactions(Consumer<Transaction> eviction) {
        if (intercepted != null && transactions.isEnabled()) {
            intercepted.onReturn(transactions.onEachBegin(eviction));
        }
    }
}
