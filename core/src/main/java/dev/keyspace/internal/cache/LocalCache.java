package dev.keyspace.internal.cache;

import static dev.keyspace.internal.store.WriteOutcome.Settled.STORED;
import static dev.keyspace.internal.store.WriteOutcome.Settled.UNMET;
import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.Codec;
import dev.keyspace.RefusalReason;
import dev.keyspace.TtlFunction;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Refresh;
import dev.keyspace.internal.spi.Seat;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Nulls;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.store.WriteOutcome;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One cache, on top of its {@link Store}. Every read goes through {@link #get}, and every write through {@link CacheWriter}. Callers see
 * only values; a store sees only what the {@link ValueEncoder} made of them.
 */
public final class LocalCache implements CacheAccess {
    private static final Object ABSENT = new Object();

    private final Store store;

    private final Services services;
    private final ValueEncoder encoding;
    private final boolean serialized;
    private final FillGuards tickets;

    private final Loading loading;
    private final Refreshing refreshing;
    private final AtomicReference<@Nullable Object> adapter = new AtomicReference<>();
    private final RefusedWrites refusals;
    private final CacheWriter writing;
    private final @Nullable StaleValues stale;

    /** What the caches of a keyspace have in common. */
    public record Services(
            Engine engine,
            WaitGraph waits,
            AwaitedLoads awaited,
            RecentChanges changes,
            TagEvictions tags,
            Executor refresher,
            @Nullable TtlFunction ttlFunction,
            @Nullable Codec codec,
            @Nullable RemovalNotifier notifier,
            @Nullable BiFunction<RefusalReason, String, RuntimeException> refusalException) {}

    public LocalCache(String name, CacheSettings settings, Services services) {
        RemovalNotifier notifier = services.notifier();
        this.services = services;
        Clock clock = services.engine().clock();

        this.serialized = settings.serialized() && services.codec() != null;
        this.encoding = new ValueEncoder(name, serialized ? services.codec() : null, clock);
        this.refusals = new RefusedWrites(name, services.engine(), services.refusalException());
        this.store = services.engine()
                .newStore(name, settings, notifier == null ? null : notifier.about(name, stored -> copy(stored, null)));
        this.tickets = new FillGuards(clock, store.table(), services.changes());
        this.writing = new CacheWriter(store, services, encoding, tickets, refusals);
        this.stale = store.expiry().staleIfError() == 0 ? null : new StaleValues(this, clock);
        this.loading = new Loading(this, writing, tickets, services.waits(), services.awaited());
        this.refreshing = new Refreshing(this, tickets, loading, services.refresher(), clock);
    }

    @Override
    public @Nullable Object get(Object key, @Nullable Object absent) {
        if (serialized) {
            return getCopy(key, absent, true);
        }
        Object stored = store.get(key);
        return stored == null ? absent : Nulls.unmask(stored);
    }

    @Override
    public @Nullable Object hit(Object key, @Nullable Object absent) {
        if (serialized) {
            return getCopy(key, absent, false);
        }
        Object stored = store.get(key, false);
        return stored == null ? absent : Nulls.unmask(stored);
    }

    /** Like {@link #get}, for a caller that takes no ticket but may put the key next. */
    public @Nullable Object getByHand(Object key, @Nullable Object absent) {
        Object value = get(key, ABSENT);
        if (value != ABSENT) {
            return value;
        }
        writing.onMissByHand(key);
        return absent;
    }

    /** Decodes before the read is counted, so that an unreadable entry counts as a miss. */
    private @Nullable Object getCopy(Object key, @Nullable Object absent, boolean counting) {
        Object seen = store.peek(key);
        Found found = read(key, seen);
        Object stored = store.get(key, counting);
        found = stored == seen ? found : read(key, stored);
        return found == null ? absent : found.value();
    }

    /** The value without counting a hit or a miss. */
    @Nullable
    Found peek(Object key) {
        return read(key, store.peek(key));
    }

    /** The value of what is stored. If that is unreadable, it is removed and the result is null. */
    public @Nullable Found read(Object key, @Nullable Object stored) {
        Found found = stored == null ? null : encoding.decode(stored);
        if (found == null && stored != null) {
            store.discard(key, entry -> entry.value() == stored);
        }
        return found;
    }

    @Nullable
    Object copy(Object stored, @Nullable Object ifUnreadable) {
        return encoding.copy(stored, ifUnreadable);
    }

    Refreshing refreshing() {
        return refreshing;
    }

    @Override
    public Seat board(Object key, long since, @Nullable Seat first, Object absent) {
        return loading.board(key, since, first, absent);
    }

    @Override
    public boolean keepsStale(Object key) {
        return stale != null && stale.kept(key) != null;
    }

    @Override
    public @Nullable Object staleUntilRetry(Object key, @Nullable Object absent) {
        Found found = stale == null ? null : stale.untilRetry(key);
        return found == null ? absent : found.value();
    }

    @Override
    public @Nullable Object staleFor(Object key, Throwable failure, @Nullable Object absent) {
        Found found = stale == null ? null : stale.cover(key, failure);
        return found == null ? absent : found.value();
    }

    @Override
    public void dropStale(Object key) {
        if (stale != null) {
            store.discard(key, store::isExpired);
        }
    }

    public long staleServed() {
        return stale == null ? 0 : stale.served();
    }

    @Override
    public List<String> tagsOf(Object key) {
        return WideEntry.tagNamesOf(store.table().find(key, key.hashCode()));
    }

    @Override
    public boolean isOvertaken(WriteTags tags) {
        return services.tags().haveOvertaken(tags);
    }

    @Override
    public long evictTags(Collection<String> tags, Predicate<String> caches) {
        return services.tags().evict(tags, caches);
    }

    @Override
    public @Nullable Object load(Object key, long since, Loader loader) throws ExecutionException {
        return loading.load(key, since, loader);
    }

    @Override
    public CompletableFuture<@Nullable Object> loadAsync(
            Object key, long since, Function<FillGuard, CompletableFuture<Write>> loader) {
        return loading.loadAsync(key, since, loader);
    }

    @Override
    public @Nullable Refresh claimRefresh(Object key) {
        return refreshing.claim(key);
    }

    @Override
    public Supplier<@Nullable Object> freeze(@Nullable Object value) {
        return encoding.freeze(value);
    }

    @Override
    public boolean write(Write write) {
        Object stored = writing.encode(write);
        return stored != null && writing.place(write, stored) == STORED;
    }

    @Override
    public void replaceOrRemove(Write write) {
        FillGuard ticket = requireNonNull(write.ticket());
        boolean stored = false;
        try {
            stored = write(write.when(Write.Condition.ALWAYS).withCost(Write.UNMEASURED));
        } finally {
            // Two such writes may both be stored, in either order. Only one is first to overtake, and the other
            // removes.
            if (!ticket.overtake() || !stored) {
                remove(write.key());
            }
        }
    }

    @Override
    public @Nullable Object putIfAbsent(Write write, @Nullable Object absent) {
        Write conditional = write.condition() == Write.Condition.ALWAYS ? write.when(Write.Condition.IF_ABSENT) : write;
        while (true) {
            Found present = peek(write.key());
            if (present != null) {
                return present.value();
            }
            Object stored = writing.encode(conditional);
            if (stored == null
                    || writing.place(conditional, stored) != UNMET
                    || CacheWriter.isVoid(write)
                    || isOvertaken(write.tags())) {
                return absent;
            }
        }
    }

    /** The life in milliseconds that the settings give a value: 0 for none, and negative if it is over already. */
    public long life(Object key, @Nullable Object value) {
        return writing.life(key, value);
    }

    /** Gives a present key a new life, and returns whether that worked. */
    public boolean retime(Object key, long life) {
        WriteOutcome outcome = store.retime(key, writing.deadline(life));
        if (outcome instanceof WriteOutcome.Refused refused) {
            refusals.report(refused);
        }
        return outcome == STORED;
    }

    public boolean remove(Object key) {
        tickets.overtake(key);
        return store.remove(key);
    }

    /** Unreadable entries go too. Open tickets have no value to test yet, so all of them are overtaken. */
    public long removeIf(BiPredicate<Object, @Nullable Object> filter) {
        tickets.overtakeAll();
        return store.removeIf((key, stored) -> {
            Found found = encoding.decode(stored);
            return found == null || filter.test(key, found.value());
        });
    }

    public long clear() {
        tickets.overtakeAll();
        return store.clear();
    }

    @Override
    public FillGuard ticket(Object key, long since) {
        return tickets.issue(key, since, null);
    }

    @Override
    public void trackChanges() {
        tickets.trackChanges();
    }

    @Override
    public AtomicReference<@Nullable Object> adapter() {
        return adapter;
    }

    @Override
    public void overtake(Object key) {
        tickets.overtake(key);
    }

    @Override
    public void rehearse(Codec snapshotCodec) {
        encoding.rehearse(snapshotCodec);
    }

    /** Called in the background now and then. */
    public void tidy() {
        tickets.tidy();
    }

    public boolean hasOpenTickets() {
        return !tickets.isEmpty();
    }

    public long refused(RefusalReason reason) {
        return refusals.count(reason);
    }

    public long unreadable() {
        return encoding.unreadable();
    }

    public Store store() {
        return store;
    }
}
