package dev.keyspace.internal.store;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.concurrent.CacheCounters;
import dev.keyspace.internal.eviction.CacheScoring;
import dev.keyspace.internal.eviction.CostModel;
import dev.keyspace.internal.eviction.Scorer;
import dev.keyspace.internal.expiry.ExpirySettings;
import dev.keyspace.internal.memory.sizing.TreeSizer;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.SegmentSamplers;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Holds and reads the entries of one cache. They come in through a {@link PutOperation} and leave through the
 * {@link EntryRemover}. A store does not look into what is <em>stored</em>, which is a value, its bytes, or
 * {@link Nulls#NULL}.
 *
 * <p>A hit loads the directory, a control word, a slot and the entry. It writes the calling thread's own counter, and
 * the entry's stamp if the access clock has moved since the last access.
 */
public final class Store {
    private final Engine engine;
    private final Clock clock;
    private final String name;
    private final CacheSettings settings;
    private final ExpirySettings expiry;
    private final Table table;
    private final CacheScoring scoring;
    private final CostModel costs;
    private final TreeSizer sizer;
    private final CommonObjectSampler commonSampler;
    private final MemoryAccount account;
    private final CacheCounters counters;
    private final @Nullable TrafficObserver observer;
    private final EntryRemover remover;
    private volatile boolean enabled = true;

    /** Made at the first write of a value that can change. */
    private volatile @Nullable SizeCheck sizeCheck;

    Store(Engine engine, String name, CacheSettings settings, @Nullable RemovalSink removals) {
        int id = engine.stores().size();
        this.engine = engine;
        this.clock = engine.clock();
        this.name = name;
        this.settings = settings;
        this.expiry = engine.expiry(settings);
        this.observer = engine.observer();

        this.counters = new CacheCounters(id);
        this.account = new MemoryAccount(engine, this, settings);
        MemoryAccount.Caps caps = account.caps();
        SegmentSamplers own = caps == null ? engine.samplers() : caps.samplers();
        long seed = engine.random().getAsLong();
        this.table = caps == null ? new Table(id, seed, own) : new Table(id, seed, engine.samplers(), own);
        // The charge of a store with a cap or a reserve must go when its own entries do, so it has its own groups of
        // common objects.
        this.commonSampler = new CommonObjectSampler(
                this,
                caps == null ? engine.commonObjects() : new CommonObjects(),
                engine.sizes().sizer());
        this.sizer = new TreeSizer(engine.sizes().sizer());
        this.costs = new CostModel(
                settings.cost(),
                () -> scoring().now(),
                engine.costRange(),
                share -> usedMemory() < share * engine.budget().limit());
        this.scoring = new CacheScoring(table, costs, engine.accessClock(), own.all(), engine.random());
        this.remover = new EntryRemover(this, counters, removals);
    }

    /** What is stored or null, counted as a hit or a miss. */
    public @Nullable Object get(Object key) {
        return get(key, true);
    }

    /** Without {@code counting} a miss has no effect, for a caller that will then ask again. */
    public @Nullable Object get(Object key, boolean counting) {
        int hash = key.hashCode();
        while (true) {
            Entry entry = table.find(key, hash);
            if (entry == null) {
                countMiss(hash, counting);
                return null;
            }
            Object stored = entry.value();
            if (stored == null) {
                // The entry has just left the table, perhaps for a newer one.
                continue;
            }
            if (entry instanceof TimedEntry timed && !renew(timed)) {
                remover.expireOnRead(entry);
                countMiss(hash, counting);
                return null;
            }
            if (Stamp.isBehind(entry.stamp(), scoring.now())) {
                mark(entry);
            }
            counters.hit(costs.savedMicros(entry.cost()));
            observe(hash, entry);
            return stored;
        }
    }

    private void countMiss(int hash, boolean counting) {
        if (counting) {
            counters.increment(CacheCounters.MISSES);
            // No budget would turn the misses of a cache that is off into hits, so the advisor is not told of them.
            if (enabled) {
                observe(hash, null);
            }
        }
    }

    private void observe(int hash, @Nullable Entry hit) {
        if (observer != null) {
            observer.onRead(this, hash, hit);
        }
    }

    /** Returns whether the entry is still alive, and if so restarts its max-idle. */
    private boolean renew(TimedEntry entry) {
        long maxIdle = expiry.maxIdle();
        if (maxIdle == 0 && counters.maySkipClock()) {
            return !seemsExpired(entry);
        }
        long nanos = clock.nanos();
        long now = nanos / 1_000_000;
        counters.onClockRead(nanos);
        if (now > entry.deadline()) {
            return false;
        }
        if (maxIdle != 0) {
            ((TrackedEntry) entry).extend(Clock.deadline(now, maxIdle));
        }
        return true;
    }

    private void mark(Entry entry) {
        long stamp = entry.stamp();
        long marked = scorer().onRead(scoring, stamp, scoring.now());
        if (marked != stamp) {
            entry.setStamp(marked);
        }
    }

    /** The unexpired entry, with no effect on it or on any statistic. It may leave at any time. */
    public @Nullable Entry find(Object key) {
        int hash = key.hashCode();
        while (true) {
            Entry entry = table.find(key, hash);
            if (entry == null || entry.value() != null) {
                return entry == null || isExpired(entry) ? null : entry;
            }
        }
    }

    /** What is stored or null, with no effect. */
    public @Nullable Object peek(Object key) {
        while (true) {
            Entry entry = find(key);
            Object stored = entry == null ? null : entry.value();
            if (entry == null || stored != null) {
                return stored;
            }
        }
    }

    /** The one expiry rule: an entry is gone once now is greater than its deadline. */
    public boolean isExpired(Entry entry) {
        // In this order, since a write may move the deadline while the clock is being read.
        return entry.deadline() != Clock.NEVER && clock.millis() > entry.deadline();
    }

    /** Like {@link #isExpired}, but it trusts the clock's horizon. */
    boolean seemsExpired(Entry entry) {
        long deadline = entry.deadline();
        // A write may move the deadline while the clock is being read.
        while (clock.isPast(deadline)) {
            long again = entry.deadline();
            if (again == deadline) {
                return true;
            }
            deadline = again;
        }
        return false;
    }

    /** Whether an entry is unexpired, or has expired so lately that stale-if-error may still serve it. */
    public boolean isKept(Entry entry) {
        return entry.deadline() == Clock.NEVER || clock.millis() - expiry.staleIfError() <= entry.deadline();
    }

    /** Visits the unexpired entries with what they store, weakly consistently. */
    public void forEach(BiConsumer<Entry, Object> action) {
        forEach(entry -> !isExpired(entry), action);
    }

    public void forEach(Predicate<Entry> wanted, BiConsumer<Entry, Object> action) {
        table.forEach(first -> {
            for (Entry entry = first; entry != null; entry = table.find(entry.key(), entry.hash())) {
                Object stored = entry.value();
                if (stored != null) {
                    if (wanted.test(entry)) {
                        action.accept(entry, stored);
                    }
                    break;
                }
            }
            return true;
        });
    }

    /** Gives a present key another deadline. */
    public WriteOutcome retime(Object key, long deadline) {
        for (Entry entry = find(key); entry != null; entry = find(key)) {
            Entry seen = entry;
            Object stored = seen.value();
            int size = seen.size();
            EntrySizes sizes = engine.sizes();
            WriteOutcome outcome = stored == null
                    ? WriteOutcome.Settled.UNMET
                    : new PutOperation(this, key, stored, deadline)
                            .sized(
                                    WideEntry.tagsOf(seen) != null
                                            ? size
                                            : size
                                                    - sizes.overhead(expiry, seen.writeDeadline())
                                                    + sizes.overhead(expiry, deadline))
                            .onlyIf(now -> now == seen && seen.value() == stored && seen.size() == size)
                            .notAUse()
                            .run();
            if (outcome != WriteOutcome.Settled.UNMET) {
                return outcome;
            }
        }
        return WriteOutcome.Settled.UNMET;
    }

    /** The bytes that an entry is charged beside the objects of its key and value. */
    long overhead(int hash, long deadline, WideEntry.@Nullable CommonHold commonHold, List<String> tags) {
        EntrySizes sizes = engine.sizes();
        long bytes = commonHold instanceof CommonObjectSampler.Held held
                ? sizes.commonOverhead(held.groups().size())
                : sizes.overhead(expiry, deadline);
        return bytes
                + (tags.isEmpty() ? 0 : sizes.tags(tags, expiry, deadline))
                + scorer().bytesPerEntry()
                + (table.overflows(hash) ? sizes.overflow() : 0);
    }

    GrowthAllowance growthAllowance() {
        SizeCheck check = sizeCheck;
        return (check != null ? check : startSizeCheck()).allowance();
    }

    private synchronized SizeCheck startSizeCheck() {
        SizeCheck check = sizeCheck;
        if (check == null) {
            check = new SizeCheck(this);
            engine.sizeChecks().add(check);
            sizeCheck = check;
        }
        return check;
    }

    /** Removes a key for the application, and returns whether it had an unexpired value. */
    public boolean remove(Object key) {
        if (observer != null) {
            observer.onRemove(this, key.hashCode());
        }
        return discard(key, entry -> true);
    }

    /** Removes a key if {@code condition} holds for its entry, and returns whether that was unexpired. */
    public boolean discard(Object key, Predicate<Entry> condition) {
        return remover.discard(key, condition);
    }

    /** Removes the entries whose key and stored object match, and returns how many. */
    public long removeIf(BiPredicate<Object, Object> filter) {
        return remover.removeIf(filter);
    }

    /** Removes everything, and returns how many unexpired entries that was. */
    public long clear() {
        if (observer != null) {
            observer.onClear(this);
        }
        return removeIf((key, stored) -> true);
    }

    void onPut(boolean overwrote) {
        counters.increment(CacheCounters.PUTS);
        Scorer global = engine.rule().scorer();
        if (!overwrote || global.ordersOverwrites()) {
            scoring.onWrite(global);
        }
    }

    /** Gives back memory that is no longer needed. */
    void tidy() {
        engine.mutations().runUnlessRepairing(table::compact);
        account.tidy();

        scoring.tidy(engine.rule().scorer());
        counters.releaseEndedThreads();
    }

    /** One of the counts that {@link CacheCounters} names. */
    public long total(int kind) {
        return counters.sum(kind);
    }

    /** The sum of the costs of the entries that were hit. */
    public double savedMicros() {
        return counters.savedMicros();
    }

    public CostModel costs() {
        return costs;
    }

    public long usedMemory() {
        return account.used();
    }

    /** The minmemory in force. */
    public long reservedMemory() {
        return engine.reserves().inForce(settings.minmemory());
    }

    public Optional<Duration> evictionAge() {
        return remover.evictionAge().at(scoring.now());
    }

    /** The scorer in force for this store. */
    public Scorer scorer() {
        return scoring.scorer(engine.rule().scorer());
    }

    public String name() {
        return name;
    }

    /** A store that is off links no entry. It is also emptied, so a hit need not ask. */
    public boolean isEnabled() {
        return enabled;
    }

    public void setEnabled(boolean on) {
        enabled = on;
    }

    /** The settings with which the store was made. */
    public CacheSettings settings() {
        return settings;
    }

    public ExpirySettings expiry() {
        return expiry;
    }

    public Table table() {
        return table;
    }

    public CacheScoring scoring() {
        return scoring;
    }

    Engine engine() {
        return engine;
    }

    TreeSizer sizer() {
        return sizer;
    }

    CommonObjectSampler commonSampler() {
        return commonSampler;
    }

    EntryRemover remover() {
        return remover;
    }

    MemoryAccount account() {
        return account;
    }
}
