package dev.keyspace.internal.cache;

import static dev.keyspace.internal.store.Outcome.Settled.DROPPED;
import static dev.keyspace.internal.store.Outcome.Settled.STORED;
import static dev.keyspace.internal.store.Outcome.Settled.UNMET;
import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.Codec;
import dev.keyspace.RefusalReason;
import dev.keyspace.TtlFunction;
import dev.keyspace.internal.eviction.Cost;
import dev.keyspace.internal.expiry.Lifetime;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Refresh;
import dev.keyspace.internal.spi.Ticket;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Nulls;
import dev.keyspace.internal.store.Outcome;
import dev.keyspace.internal.store.Placement;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One cache's rules for nulls, TTLs, encoding and refusals, on top of its {@link Store}. Every read goes through
 * {@link #get}, and every write through {@link #encode} and then {@link #place}. Callers see only values; a store sees
 * only what {@code encode} made of them.
 */
public final class LocalCache implements CacheAccess {
    private static final Object ABSENT = new Object();

    private final Store store;
    private final Clock clock;
    private final Services services;
    private final Encoding encoding;
    private final boolean serialized;
    private final Tickets tickets;

    private final Loading loading;
    private final Refreshing refreshing;
    private final AtomicReference<@Nullable Object> adapter = new AtomicReference<>();
    private final Refusals refusals;
    /** Made at the first miss by hand. Two threads may each make one, and one of those is lost. */
    private @Nullable RecentMisses recentMisses;

    /** What the caches of a keyspace have in common. */
    public record Services(
            Engine engine,
            WaitGraph waits,
            AwaitedFlights awaited,
            RecentChanges changes,
            Executor refresher,
            @Nullable TtlFunction ttlFunction,
            @Nullable Codec codec,
            @Nullable Notifier notifier,
            @Nullable BiFunction<RefusalReason, String, RuntimeException> refusalException) {}

    public LocalCache(String name, CacheSettings settings, Services services) {
        Notifier notifier = services.notifier();
        this.services = services;
        this.clock = services.engine().clock();

        this.serialized = settings.serialized() && services.codec() != null;
        this.encoding = new Encoding(name, serialized ? services.codec() : null, clock);
        this.refusals = new Refusals(name, services.engine(), services.refusalException());
        this.store = services.engine()
                .newStore(name, settings, notifier == null ? null : notifier.about(name, stored -> copy(stored, null)));
        this.tickets = new Tickets(clock, store.table(), services.changes());
        this.loading = new Loading(this, tickets, services.waits(), services.awaited());
        this.refreshing = new Refreshing(this, tickets, loading, services.refresher(), clock);
    }

    @Override
    public @Nullable Object get(Object key, @Nullable Object absent) {
        if (serialized) {
            return getCopy(key, absent);
        }
        Object stored = store.get(key);
        return stored == null ? absent : Nulls.unmask(stored);
    }

    /** Like {@link #get}, for a caller that takes no ticket but may put the key next. */
    public @Nullable Object getByHand(Object key, @Nullable Object absent) {
        Object value = get(key, ABSENT);
        if (value != ABSENT) {
            return value;
        }
        RecentMisses misses = recentMisses;
        if (misses == null) {
            misses = new RecentMisses(clock);
            recentMisses = misses;
        }
        misses.add(key);
        return absent;
    }

    /** Decodes before the read is counted, so that an unreadable entry counts as a miss. */
    private @Nullable Object getCopy(Object key, @Nullable Object absent) {
        Object seen = store.peek(key);
        Found found = read(key, seen);
        Object stored = store.get(key);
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

    /** The value, loaded if it is absent and refreshed if it is due. */
    public @Nullable Object getOrLoad(Object key, Loader loader) throws ExecutionException {
        Object value = get(key, ABSENT);
        if (value == ABSENT) {
            return load(key, Ticket.NOW, loader);
        }
        Refresh refresh = claimRefresh(key);
        return refresh == null
                ? value
                : refreshing
                        .run(refresh, value, ticket -> Internals.futureOf(() -> loader.load(ticket)))
                        .join();
    }

    public CompletableFuture<@Nullable Object> getOrLoadAsync(
            Object key, Function<Ticket, CompletableFuture<Write>> loader) {
        Object value = get(key, ABSENT);
        if (value == ABSENT) {
            return loadAsync(key, Ticket.NOW, loader);
        }
        Refresh refresh = claimRefresh(key);
        return refresh == null ? CompletableFuture.completedFuture(value) : refreshing.run(refresh, value, loader);
    }

    @Override
    public @Nullable Object load(Object key, long since, Loader loader) throws ExecutionException {
        return loading.load(key, since, loader);
    }

    @Override
    public CompletableFuture<@Nullable Object> loadAsync(
            Object key, long since, Function<Ticket, CompletableFuture<Write>> loader) {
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
        Object stored = encode(write);
        return stored != null && place(write, stored) == STORED;
    }

    @Override
    public void replaceOrRemove(Write write) {
        Ticket ticket = requireNonNull(write.ticket());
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
            Object stored = encode(conditional);
            if (stored == null || place(conditional, stored) != UNMET || isVoid(write)) {
                return absent;
            }
        }
    }

    /** The first step of a write. Returns what to store, or null if the codec has refused the value. */
    @Nullable
    Object encode(Write write) {
        try {
            return encoding.encode(write.key(), write.value());
        } catch (RuntimeException | LinkageError e) {
            overtakeFor(write);
            refuse(write, new Outcome.Refused(RefusalReason.UNENCODABLE, e));
            return null;
        }
    }

    /** The second step of a write. */
    Outcome place(Write write, Object stored) {
        overtakeFor(write);
        if (write.ticket() instanceof IssuedTicket issued && issued.watch().hasKeyChanged(write.key())) {
            return DROPPED;
        }
        if (write.value() == null && !store.settings().cacheNullValues()) {
            store.discard(write.key(), entry -> allows(write, entry));
            return DROPPED;
        }
        Outcome outcome = isVoid(write)
                ? UNMET
                : write.life() == Write.REMAINING
                        ? placeKeepingTtl(write, stored)
                        : new Placement(store, write.key(), stored, deadline(write))
                                .measured(cost(write))
                                .onlyIf(isUnconditional(write) ? null : entry -> allows(write, entry))
                                .run();
        if (outcome instanceof Outcome.Refused refused) {
            refuse(write, refused);
        }
        return outcome;
    }

    private void overtakeFor(Write write) {
        if (write.ticket() == null) {
            tickets.overtake(write.key());
        }
    }

    private Outcome placeKeepingTtl(Write write, Object stored) {
        while (true) {
            Entry seen = store.find(write.key());
            long deadline = seen == null ? deadline(write.withLife(Write.CONFIGURED)) : seen.writeDeadline();
            Outcome outcome = new Placement(store, write.key(), stored, deadline)
                    .onlyIf(entry -> entry == seen && (entry == null || entry.writeDeadline() == deadline))
                    .run();
            if (outcome != UNMET) {
                return outcome;
            }
        }
    }

    /** Whether the write may replace the key's entry, or add one where that is null. */
    private static boolean allows(Write write, @Nullable Entry entry) {
        return !isVoid(write)
                && (write.condition() == Write.Condition.ALWAYS
                        || entry == null
                        || (write.ticket() instanceof IssuedTicket issued && issued.refreshes(entry)));
    }

    private static boolean isUnconditional(Write write) {
        return write.condition() == Write.Condition.ALWAYS && write.ticket() == null;
    }

    /** Whether the write must change nothing, whatever the key holds. */
    private static boolean isVoid(Write write) {
        return write.condition() == Write.Condition.NEVER
                || (write.ticket() != null && write.ticket().isOvertaken());
    }

    /** A refused write removes the value that it should have replaced, which would be stale. */
    private void refuse(Write write, Outcome.Refused refused) {
        if (!isVoid(write)) {
            store.discard(write.key(), entry -> allows(write, entry));
            refusals.report(refused);
        }
    }

    private int cost(Write write) {
        RecentMisses misses = recentMisses;
        long nanos = write.ticket() != null
                ? write.costNanos()
                : misses == null ? Write.UNMEASURED : misses.take(write.key());
        return nanos == Write.UNMEASURED ? Cost.UNKNOWN : Cost.ofNanos(nanos);
    }

    private long deadline(Write write) {
        return deadline(write.life() == Write.CONFIGURED ? life(write.key(), write.value()) : write.life());
    }

    private long deadline(long life) {
        return life == 0 ? Clock.NEVER : Clock.deadline(clock.millis(), life);
    }

    /** The life in milliseconds that the settings give a value: 0 for none, and negative if it is over already. */
    public long life(Object key, @Nullable Object value) {
        Lifetime lifetime = store.lifetime();
        long life = value == null ? lifetime.nullTtl() : lifetime.ttl();
        if (services.ttlFunction() != null) {
            Duration chosen = services.ttlFunction().ttl(store.name(), key, value);
            // A life that is over already, such as that of a token near its end, must not turn into "none".
            life = chosen == null ? life : chosen.isNegative() ? -1 : Clock.toMillis(chosen);
        }
        return life > 0 ? lifetime.withJitter(life, services.engine().random()) : life;
    }

    /** Gives a present key a new life, and returns whether that worked. */
    public boolean retime(Object key, long life) {
        Outcome outcome = store.retime(key, deadline(life));
        if (outcome instanceof Outcome.Refused refused) {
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
    public Ticket ticket(Object key, long since) {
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
