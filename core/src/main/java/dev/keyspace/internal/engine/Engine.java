package dev.keyspace.internal.engine;

import dev.keyspace.internal.eviction.Eviction;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.eviction.Lru;
import dev.keyspace.internal.eviction.Ranking;
import dev.keyspace.internal.expiry.ExpireCursor;
import dev.keyspace.internal.expiry.ExpireCycle;
import dev.keyspace.internal.expiry.Lifetime;
import dev.keyspace.internal.loading.Dependencies;
import dev.keyspace.internal.sizing.DeepSizer;
import dev.keyspace.internal.sizing.Layout;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Populations;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What the caches of one keyspace share: the budget, the clocks, the policy and the sizer. */
public final class Engine {
    /** A slot with its tag at a table's usual load, in addition to the reference itself. */
    private static final int SLOT_EXTRA = 2;

    public final Clock clock;
    public final AccessClock accessClock;
    public final LongSupplier random;
    public final Budget budget = new Budget(Budget.UNLIMITED);
    public final ExpireCycle expireCycle;

    public final Populations populations = new Populations();
    final Dependencies dependencies = new Dependencies();
    final Evictor evictor;
    final DeepSizer sizer;
    final @Nullable Removals removals;
    final long plainOverhead;
    final long timedOverhead;
    final long trackedOverhead;
    final long spillOverhead;

    private final List<Store> stores = new CopyOnWriteArrayList<>();
    private final List<ExpireCursor> cursors = new CopyOnWriteArrayList<>();
    private volatile Eviction eviction;
    private volatile ExpireCycle.Effort effort = ExpireCycle.Effort.of(10, 1);
    private volatile boolean closed;
    private @Nullable Tap tap;
    private long maxmemory = Budget.UNLIMITED;
    private long heapCeiling = Budget.UNLIMITED;

    public Engine(
            Clock clock,
            LongSupplier random,
            @Nullable ToLongFunction<Object> customSizer,
            @Nullable Removals removals) {
        this.clock = clock;
        this.random = random;
        this.removals = removals;
        this.accessClock = new AccessClock(clock, random, populations.all()::size);
        this.eviction = new Eviction(new Lru(accessClock), Eviction.Scope.NONE, 1);
        this.evictor = newEvictor(populations);
        this.expireCycle = new ExpireCycle(clock, cursors);
        Layout layout = Layout.current();
        this.sizer = new DeepSizer(layout, customSizer);
        // Tables are between three eighths and three quarters full, and each entry is charged the average share.
        int slot = 2 * layout.reference() + SLOT_EXTRA;
        this.plainOverhead = layout.shallow(Entry.class) + slot;
        this.timedOverhead = layout.shallow(TimedEntry.class) + slot + layout.reference();
        this.trackedOverhead = layout.shallow(TrackedEntry.class) + slot + layout.reference();
        this.spillOverhead = layout.object(3, 4) + 2 * layout.object(2, 4) + 6L * layout.reference();
    }

    Evictor newEvictor(Populations from) {
        return new Evictor(from, this::ranking, clock, random);
    }

    public Ranking ranking(int cache) {
        return stores.get(cache).ranking;
    }

    /** Adds a cache; a cap of {@link Budget#UNLIMITED} is none. */
    public synchronized Store newStore(String name, Lifetime lifetime, long maxBytes, long maxEntries) {
        Store store = new Store(this, stores.size(), name, lifetime, maxBytes, maxEntries);
        stores.add(store);
        cursors.add(new ExpireCursor(store.table, store::expire));
        return store;
    }

    /** Must be called before the first cache is added. */
    public void tap(Tap newTap) {
        tap = newTap;
    }

    @Nullable
    Tap tap() {
        return tap;
    }

    public List<Store> stores() {
        return stores;
    }

    public Eviction eviction() {
        return eviction;
    }

    public ExpireCycle.Effort effort() {
        return effort;
    }

    public synchronized void configure(long newMaxmemory, Eviction newEviction, ExpireCycle.Effort newEffort) {
        maxmemory = newMaxmemory;
        eviction = newEviction;
        accessClock.markEveryHit(newEviction.policy().countsEveryHit());
        effort = newEffort;
        budget.limit(Math.min(maxmemory, heapCeiling));
    }

    public synchronized long maxmemory() {
        return maxmemory;
    }

    public synchronized void heapCeiling(long bytes) {
        heapCeiling = bytes;
        budget.limit(Math.min(maxmemory, heapCeiling));
    }

    public boolean isClosed() {
        return closed;
    }

    /** Refuses all later writes and lets go of every entry, without telling the listener. */
    public void close() {
        closed = true;
        stores.forEach(Store::clear);
    }
}
