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
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Nulls;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.store.WriteOutcome;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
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
    private final ValueEncoder encoder;
    private final boolean serialized;
    private final FillGuards guards;

    private final AtomicReference<@Nullable Object> adapter = new AtomicReference<>();
    private final RefusedWrites refusals;
    private final CacheWriter writer;

    /** What the caches of a keyspace have in common. */
    public record Services(
            Engine engine,

            RecentChanges changes,
            TagEvictions tags,

            @Nullable TtlFunction ttlFunction,
            @Nullable Codec codec,
            @Nullable RemovalNotifier notifier,
            @Nullable BiFunction<RefusalReason, String, RuntimeException> refusalException) {}

    public LocalCache(String name, CacheSettings settings, Services services) {
        RemovalNotifier notifier = services.notifier();
        this.services = services;
        Clock clock = services.engine().clock();

        this.serialized = settings.serialized() && services.codec() != null;
        this.encoder = new ValueEncoder(name, serialized ? services.codec() : null, clock);
        this.refusals = new RefusedWrites(name, services.engine(), services.refusalException());
        this.store = services.engine()
                .newStore(name, settings, notifier == null ? null : notifier.about(name, stored -> copy(stored, null)));
        this.guards = new FillGuards(clock, store, services.changes());
        this.writer = new CacheWriter(store, services, encoder, guards, refusals);
        store.setEnabled(settings.enabled());
    }

    @Override
    public boolean isEnabled() {
        return store.isEnabled();
    }

    public void setEnabled(boolean on) {
        store.setEnabled(on);
        if (!on) {
            clear();
        }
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

    /** Like {@link #get}, for a caller that takes no guard but may put the key next. */
    public @Nullable Object getByHand(Object key, @Nullable Object absent) {
        Object value = get(key, ABSENT);
        if (value != ABSENT) {
            return value;
        }
        writer.onMissByHand(key);
        return absent;
    }

    /** Decodes before the read is counted, so that an unreadable entry counts as a miss. */
    private @Nullable Object getCopy(Object key, @Nullable Object absent, boolean counting) {
        Object seen = store.peek(key);
        Lookup.Hit found = read(key, seen);
        Object stored = store.get(key, counting);
        found = stored == seen ? found : read(key, stored);
        return found == null ? absent : found.value();
    }

    @Override
    public Lookup.@Nullable Hit peek(Object key) {
        return read(key, store.peek(key));
    }

    /** Like {@link #peek(Object)}, but a value that is not accepted is removed. */
    public Lookup.@Nullable Hit peek(Object key, Predicate<@Nullable Object> accepts) {
        return read(key, store.peek(key), accepts);
    }

    public Lookup.@Nullable Hit read(Object key, @Nullable Object stored) {
        return read(key, stored, value -> true);
    }

    /** The value of what is stored. If that is unreadable or not accepted, it is removed and the result is null. */
    public Lookup.@Nullable Hit read(Object key, @Nullable Object stored, Predicate<@Nullable Object> accepts) {
        Lookup.Hit found = stored == null ? null : encoder.decode(stored);
        if (stored != null && (found == null || !accepts.test(found.value()))) {
            store.discard(key, entry -> entry.value() == stored);
            return null;
        }
        return found;
    }

    /** Returns the value of what is stored: in a serialized cache a new copy. */
    public @Nullable Object copy(Object stored, @Nullable Object ifUnreadable) {
        return encoder.copy(stored, ifUnreadable);
    }

    @Override
    public long withJitter(long life) {
        return store.expiry().withJitter(life, services.engine().random());
    }

    @Override
    public List<String> tagsOf(Object key) {
        return WideEntry.tagNamesOf(store.table().find(key, key.hashCode()));
    }

    @Override
    public boolean isOvertaken(WriteTags tags) {
        return !isEnabled() || services.tags().haveOvertaken(tags);
    }

    @Override
    public long evictTags(Collection<String> tags, Predicate<String> caches) {
        return services.tags().evict(tags, caches);
    }

    @Override
    public Supplier<@Nullable Object> freeze(@Nullable Object value) {
        return encoder.freeze(value);
    }

    @Override
    public boolean write(Write write) {
        Object stored = writer.encode(write);
        return stored != null && writer.place(write, stored) == STORED;
    }

    @Override
    public void replaceOrRemove(Write write) {
        FillGuard guard = requireNonNull(write.guard());
        boolean stored = false;
        try {
            stored = write(write.when(Write.Condition.ALWAYS));
        } finally {
            // Two such writes may both be stored, in either order. So only the first to overtake keeps its value.
            if (!guard.overtake() || !stored) {
                remove(write.key());
            }
        }
    }

    @Override
    public @Nullable Object putIfAbsent(Write write, @Nullable Object absent) {
        Write conditional = write.condition() == Write.Condition.ALWAYS ? write.when(Write.Condition.IF_ABSENT) : write;
        while (true) {
            Lookup.Hit present = peek(write.key());
            if (present != null) {
                return present.value();
            }
            Object stored = writer.encode(conditional);
            if (stored == null
                    || writer.place(conditional, stored) != UNMET
                    || CacheWriter.isVoid(write)
                    || isOvertaken(write.tags())) {
                return absent;
            }
        }
    }

    /** The life in milliseconds that the settings give a value: 0 for none, and negative if it is over already. */
    public long life(Object key, @Nullable Object value) {
        return writer.life(key, value);
    }

    /** Gives a present key a new life, and returns whether that worked. */
    public boolean retime(Object key, long life) {
        WriteOutcome outcome = store.retime(key, writer.deadline(life));
        if (outcome instanceof WriteOutcome.Refused refused) {
            refusals.report(refused);
        }
        return outcome == STORED;
    }

    public boolean remove(Object key) {
        guards.overtake(key);
        return store.remove(key);
    }

    /** Unreadable entries go too. Open guards have no value to test yet, so all of them are overtaken. */
    public long removeIf(BiPredicate<Object, @Nullable Object> filter) {
        guards.overtakeAll();
        return store.removeIf((key, stored) -> {
            Lookup.Hit found = encoder.decode(stored);
            return found == null || filter.test(key, found.value());
        });
    }

    public long clear() {
        guards.overtakeAll();
        return store.clear();
    }

    @Override
    public void expireAll() {
        if (store.expiry().staleIfError() == 0) {
            clear();
            return;
        }
        guards.overtakeAll();
        store.forEach((entry, stored) -> {
            if (store.retime(entry.key(), writer.deadline(-1)) instanceof WriteOutcome.Refused) {
                store.remove(entry.key());
            }
        });
    }

    @Override
    public FillGuard guard(Object key, long since) {
        return guard(key, since, null);
    }

    /** The fill under such a guard may replace {@code due}, the entry that is being refreshed. */
    public IssuedGuard guard(Object key, long since, @Nullable Entry due) {
        return guards.issue(key, since, due);
    }

    public CacheWriter writer() {
        return writer;
    }

    @Override
    public void trackChanges() {
        guards.trackChanges();
    }

    @Override
    public AtomicReference<@Nullable Object> adapter() {
        return adapter;
    }

    @Override
    public void overtake(Object key) {
        guards.overtake(key);
    }

    @Override
    public void checkEncoding(Codec snapshotCodec) {
        encoder.checkWith(snapshotCodec);
    }

    /** Called in the background now and then. */
    public void tidy() {
        guards.tidy();
    }

    public boolean hasOpenTickets() {
        return !guards.isEmpty();
    }

    public long refused(RefusalReason reason) {
        return refusals.count(reason);
    }

    public long unreadable() {
        return encoder.unreadable();
    }

    public Store store() {
        return store;
    }
}
