package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.CacheLoads;
import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.transaction.Transaction;
import dev.keyspace.spring.internal.transaction.Transactions;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Who is using a cache. This class stands for code that uses it by hand, whose puts are all overwrites. A subclass
 * stands for one call of an annotated method: Spring calls {@code put} both to fill a miss and for {@code @CachePut},
 * perhaps on another thread, and only the call tells the two apart.
 */
public class CacheCall {

    /** By hand, and outside any transaction. */
    static final CacheCall DIRECT = new CacheCall(null);

    private final @Nullable Transaction transaction;
    private final int rollbacks;
    private volatile @Nullable Lookup lookup;
    private @Nullable Function<@Nullable Object, Lookup.@Nullable Hit> wrapper;

    protected CacheCall(@Nullable Transaction transaction) {
        this.transaction = transaction;
        this.rollbacks = transaction == null ? 0 : transaction.rollbacks();
    }

    static CacheCall byHand(Transactions transactions) {
        Transaction current = transactions.current();
        return current == null ? DIRECT : new CacheCall(current);
    }

    /** Whether a miss is followed by the method and a put of its result. */
    protected boolean loadsOnMiss() {
        return false;
    }

    /** Whether the method returns a future or a publisher, or suspends. Its caller must not be made to wait. */
    protected boolean isReactive() {
        return false;
    }

    /**
     * Whether the remote tier is asked only when the method is about to start. Spring reads the cache of a suspending
     * function by a blocking call, which must not wait.
     */
    protected boolean asksRemoteLate() {
        return false;
    }

    /** Whether the method can return this value of the named cache. With {@code deep}, an element is looked at too. */
    protected boolean canReturn(@Nullable Object value, String cache, boolean deep) {
        return true;
    }

    /** Reports the value that is to be cached for the method's result. */
    protected void onResult(@Nullable Object value) {}

    /** Returns the tags and the life for a value that this call has produced. */
    protected EntryOptions optionsOf(@Nullable Object value) {
        return EntryOptions.NONE;
    }

    /** When a {@code @CachePut} method began, if a change of its key since then turns its put into an eviction. */
    protected long putSince() {
        return FillGuard.NOW;
    }

    /** The bulk load in which this call is one id, if any. */
    protected @Nullable LoadGroup group() {
        return null;
    }

    /** Runs a step that waits for the remote tier. A bulk load first sends the values of all its ids. */
    protected void whenFillsAreSent(Runnable step) {
        step.run();
    }

    /** Whether one of the method's caches has reported a miss so that the method refreshes an entry. */
    protected boolean isRefreshing() {
        return false;
    }

    /** Hands over a load that the method is about to answer, to be ended if no put follows. */
    protected void onLoad(SpringLoad load) {}

    /** Reports the key of a lookup that comes with its method, as with {@code sync = true}. */
    protected void onSyncLookup(Object key) {}

    /** Returns the loader that makes this call again on another thread, or null if the caller must refresh. */
    protected CacheLoads.@Nullable AsyncLoader inBackground(Object cache, Object key) {
        return null;
    }

    /** The background refresh that has made this call, if any. */
    protected @Nullable BackgroundRefresh backgroundRefresh() {
        return null;
    }

    /** Has each transaction that begins inside the method repeat an eviction that came before the method. */
    protected void repeatInNewTransactions(Consumer<Transaction> eviction) {}

    /** What a read is to give without looking, if anything. See {@link #throughWrapper}. */
    Lookup.@Nullable Hit valueForWrapper() {
        return null;
    }

    final @Nullable Transaction transaction() {
        return transaction;
    }

    /** The time of the data that the caller may see. */
    protected final long since() {
        return transaction == null ? FillGuard.NOW : transaction.startedAt();
    }

    /** Whether what this call loads may include work that is not committed. */
    final boolean isWriting() {
        return transaction != null && transaction.isWriting();
    }

    /** Whether the transaction has been rolled back, wholly or to a savepoint, since this call began. */
    final boolean wasRolledBack() {
        return transaction != null && transaction.rollbacks() != rollbacks;
    }

    /** Remembers what the cache has answered, where Spring's interface can only say "miss". */
    final void lookedUp(Lookup result) {
        lookup = result;
        if (result instanceof SpringLoad load) {
            onLoad(load);
        }
    }

    public final @Nullable Lookup lookup() {
        return lookup;
    }

    final void readsThrough(Function<@Nullable Object, Lookup.@Nullable Hit> wrapperRead) {
        wrapper = wrapperRead;
    }

    /** Another library's wrapper may transform values, so a value that does not come from a read is passed through it. */
    public final Lookup.@Nullable Hit throughWrapper(Lookup.@Nullable Hit hit) {
        return hit == null || wrapper == null ? hit : wrapper.apply(hit.value());
    }
}
