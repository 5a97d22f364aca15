package dev.keyspace.internal.store;

import dev.keyspace.CacheSettings;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.concurrent.MutationTracker;
import dev.keyspace.internal.eviction.AdaptiveScorer;
import dev.keyspace.internal.eviction.CacheScoring;
import dev.keyspace.internal.eviction.CostRange;
import dev.keyspace.internal.eviction.EvictionRule;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.eviction.Scorer;
import dev.keyspace.internal.expiry.ExpireCycle;
import dev.keyspace.internal.expiry.ExpirySettings;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.memory.sizing.ObjectLayout;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.SegmentSamplers;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Clock;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiPredicate;
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What the stores of one keyspace share: the budget, the clocks, the policy and the sizer. */
public final class Engine {
    private final Clock clock;
    private final AccessClock accessClock;
    private final LongSupplier random;
    private final Budget budget = new Budget(Budget.UNLIMITED);
    private final SegmentSamplers samplers = SegmentSamplers.ofKeyspace();
    private final TagIndex tags = new TagIndex();
    private final MutationTracker mutations = new MutationTracker();
    private final Recount recount = new Recount(this);
    private final CostRange costRange = new CostRange();
    private final CommonObjects commonObjects = new CommonObjects();
    private final Reserves reserves;
    private final EntrySizes sizes;
    private final SizeChecks sizeChecks;
    private final ExpireCycle expireCycle;
    private final List<Store> stores = new CopyOnWriteArrayList<>();

    private final Map<ExpirySettings, ExpirySettings> expirySettings = new HashMap<>();
    /** Each store's scoring by its id. Going through the store would cost one more miss in the processor's cache. */
    private volatile CacheScoring[] scorings = new CacheScoring[16];

    private volatile EvictionRule rule;
    private volatile ExpireCycle.Effort effort;
    private volatile boolean closed;
    private @Nullable TrafficObserver observer;
    private volatile long maxmemory;
    private long heapCeiling = Budget.UNLIMITED;

    public Engine(KeyspaceSettings settings, Clock clock, LongSupplier random, @Nullable ToLongFunction<Object> sizer) {
        this.clock = clock;
        this.random = random;
        this.accessClock = new AccessClock(clock, random, samplers.all()::recentSize);
        this.reserves = new Reserves(this);
        this.expireCycle = new ExpireCycle(
                clock,
                samplers.expiring(),
                (table, entry, now) -> stores.get(table.id()).remover().expireInCycle(entry, now),
                table -> stores.get(table.id()).expiry().staleIfError());
        this.sizes = new EntrySizes(ObjectLayout.current(), sizer);
        this.sizeChecks = new SizeChecks(clock);
        configure(settings, Budget.limitOf(settings.maxmemory()));
    }

    /** Applies settings, but takes the budget from {@code bytes}, since the advisor tries budgets above the heap. */
    public synchronized void configure(KeyspaceSettings settings, long bytes) {
        maxmemory = bytes;
        rule = EvictionRule.of(settings, accessClock, random, this::adaptive);
        accessClock.markEveryHit(rule.scorer().countsEveryHit());
        effort = ExpireCycle.Effort.of(settings.hz(), settings.activeExpireEffort());
        budget.limit(Math.min(maxmemory, heapCeiling));
    }

    /** Reuses the adaptive scorer, so that a change of other settings does not lose what it has learnt. */
    private Scorer adaptive() {
        return rule != null && rule.scorer() instanceof AdaptiveScorer learnt
                ? learnt
                : new AdaptiveScorer(samplers.all(), this::scoring, random, accessClock.now());
    }

    Evictor newEvictor(SegmentSamplers from, BiPredicate<Table, Entry> allowed) {
        return new Evictor(from, allowed, this::scoring, clock, random);
    }

    private CacheScoring scoring(int store) {
        return scorings[store];
    }

    public synchronized Store newStore(String name, CacheSettings settings, @Nullable RemovalSink removals) {
        Store store = new Store(this, name, settings, removals);
        CacheScoring[] all = stores.size() < scorings.length ? scorings : Arrays.copyOf(scorings, 2 * scorings.length);
        all[stores.size()] = store.scoring();
        scorings = all;
        stores.add(store);
        CacheReserve reserve = store.account().cacheReserve();
        if (reserve != null) {
            reserves.add(reserve);
        }

        return store;
    }

    /** Returns one instance for all caches with equal settings. */
    synchronized ExpirySettings expiry(CacheSettings settings) {
        return expirySettings.computeIfAbsent(ExpirySettings.of(settings), same -> same);
    }

    /** Must be called before the first store is added. */
    public void observe(TrafficObserver newObserver) {
        observer = newObserver;
    }

    public synchronized void heapCeiling(long bytes) {
        heapCeiling = bytes;
        budget.limit(Math.min(maxmemory, heapCeiling));
    }

    /** Drops all later writes, and tells the listeners of no more removals. */
    public void close() {
        closed = true;
    }

    public boolean isClosed() {
        return closed;
    }

    public long maxmemory() {
        return maxmemory;
    }

    public Clock clock() {
        return clock;
    }

    public AccessClock accessClock() {
        return accessClock;
    }

    public LongSupplier random() {
        return random;
    }

    public Budget budget() {
        return budget;
    }

    public SegmentSamplers samplers() {
        return samplers;
    }

    public ExpireCycle expireCycle() {
        return expireCycle;
    }

    public ExpireCycle.Effort effort() {
        return effort;
    }

    public List<Store> stores() {
        return stores;
    }

    CostRange costRange() {
        return costRange;
    }

    public TagIndex tags() {
        return tags;
    }

    MutationTracker mutations() {
        return mutations;
    }

    Recount recount() {
        return recount;
    }

    CommonObjects commonObjects() {
        return commonObjects;
    }

    EvictionRule rule() {
        return rule;
    }

    Reserves reserves() {
        return reserves;
    }

    public SizeChecks sizeChecks() {
        return sizeChecks;
    }

    EntrySizes sizes() {
        return sizes;
    }

    @Nullable
    TrafficObserver observer() {
        return observer;
    }
}
