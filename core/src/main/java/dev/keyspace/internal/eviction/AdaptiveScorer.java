package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.SegmentSampler;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Evicts the entry that is expected to save the least time for each byte and tick that it stays: the hit density of LHD
 * (Beckmann, Chen and Cidon, NSDI 2018), times what a miss costs by the cache's {@link CostModel}, as far as
 * no {@link HitDrought} speaks against that.
 *
 * <p>An entry's {@link ReuseClass} selects a {@link HitCurve}, and its age since the last access a point on it. Until
 * its first hit, the curve is its cache's own. The {@link GhostTable} returns an evicted key to its class, and shows
 * the hits that entries would have had if they had stayed. Ages are in ticks of the access clock, so they are relative
 * to the capacity whatever that is.
 */
public final class AdaptiveScorer implements Scorer {

    /** The entries and the ghosts that each tick looks at. */
    private static final int CENSUS = 8;

    /** Beyond this many entries only a sample of hits is recorded, since all readers share the model. */
    private static final int FULLY_OBSERVED = 8_192;

    /** A model takes 50 KB outside the budget, so only this many capped caches get their own. */
    private static final int MOST_PER_CACHE = 64;

    /** With fewer looks than this, a small cache of mixed sizes loses a point or two of hit ratio. */
    private static final int WRITES_PER_CENSUS = 4;

    private static final int WRITES_PER_UPDATE = 2_048;
    private static final int SETTLED_TICKS = 128 * AccessClock.TICKS_PER_TURNOVER;

    private final AdaptiveScorer global;
    private final List<AdaptiveScorer> perCache = new CopyOnWriteArrayList<>();
    private final SegmentSampler sampler;
    private final IntFunction<CacheScoring> scorings;
    private final LongSupplier random;
    private final HitModel model;
    private final GhostTable ghosts = new GhostTable();
    private final TryLock learning = new TryLock();
    private final int[] census = new int[4 * CENSUS];
    private volatile long entries;
    private volatile long observedAt;
    /** The ticks from one census to the next. */
    private volatile int stride = 1;

    private int unlearnt;
    /** The ticks that the model has seen, as far as that matters for its pace. */
    private int seen;

    public AdaptiveScorer(SegmentSampler sampler, IntFunction<CacheScoring> scorings, LongSupplier random, long now) {
        this(null, sampler, scorings, random, now);
    }

    private AdaptiveScorer(
            @Nullable AdaptiveScorer global,
            SegmentSampler sampler,
            IntFunction<CacheScoring> scorings,
            LongSupplier random,
            long now) {
        this.global = global == null ? this : global;
        this.sampler = sampler;
        this.scorings = scorings;
        this.random = random;
        this.entries = sampler.size();
        this.model = new HitModel(now);
        this.observedAt = now;
    }

    @Override
    public long onInsert(CacheScoring cache, long id, int measured, long now) {
        int ghost = ghosts.take(id);
        if (ghost != GhostTable.NONE) {
            int before = ghosts.costOf(id);
            if (before != MissCost.UNKNOWN && measured != MissCost.UNKNOWN) {
                cache.costs().onReload(before, measured);
            }
            return Stamp.withState(now, onHit(cache, GhostTable.state(ghost), GhostTable.age(ghost, now)));
        }
        // One tick old from the start, so that its first hit is seen however soon it comes.
        return Stamp.withState(Stamp.later(now, -1), ReuseClass.NEVER_HIT);
    }

    @Override
    public long onRead(CacheScoring cache, long stamp, long now) {
        // Hits within one tick are one burst, and say little about later ones.
        int age = Stamp.ticksSince(stamp, now);
        cache.drought(ReuseClass.of(stamp)).onHit(age);
        return Stamp.withState(now, age == 0 ? Stamp.state(stamp) : onHit(cache, ReuseClass.of(stamp), age));
    }

    /** A write earns no hit, so it only restarts the age. */
    @Override
    public long onOverwrite(CacheScoring cache, long stamp, long now) {
        return Stamp.withState(now, Stamp.state(stamp));
    }

    private HitCurve curve(CacheScoring cache, int state) {
        return state < ReuseClass.FIRST_REUSED ? cache.firstHits() : model.curve(state);
    }

    private int onHit(CacheScoring cache, int state, int age) {
        long bits = random.getAsLong();
        // A first hit follows a write and is no more frequent, and a small cache has few to learn from.
        int weight = state < ReuseClass.FIRST_REUSED ? 1 : Integer.highestOneBit((int) (entries / FULLY_OBSERVED) | 1);
        if (((int) (bits >>> 32) & (weight - 1)) == 0) {
            curve(cache, state).addHits(age, weight);
        }
        return ReuseClass.afterHit(state, age, (int) bits);
    }

    @Override
    public void onEvict(CacheScoring cache, Entry entry, long now) {
        ghosts.put(cache.table().spread(entry.hash()), cache.table().id(), entry, now);
    }

    @Override
    public void onTick(long now) {
        if (Stamp.ticksSince(observedAt, now) < stride || !learning.take()) {
            return;
        }
        try {
            int ticks = Stamp.ticksSince(observedAt, now);
            observedAt = now;
            observe(ticks, Stamp.later(now, -1));
            unlearnt += ticks;
            seen = Math.min(SETTLED_TICKS, seen + ticks);
            if (unlearnt >= Math.max(HitCurve.TICKS_PER_UPDATE, ticksFor(WRITES_PER_UPDATE))) {
                recount();
                model.learn(now, entries);
                unlearnt = 0;
                stride = Math.max(1, ticksFor(WRITES_PER_CENSUS));
            }
        } finally {
            learning.taken = false;
        }
    }

    /**
     * In a small keyspace nearly every write is a tick, and learning at each would take most of a write's time. So the
     * pace is bounded in writes too. A new model has most to learn, so the bound takes effect gradually.
     */
    private int ticksFor(int writes) {
        long writesPerTick = Math.max(1, entries / AccessClock.TICKS_PER_TURNOVER);
        return (int) (writes / writesPerTick * seen / SETTLED_TICKS);
    }

    /** Counts the time that entries spent in each class and at each age up to the last tick, from a few of them. */
    private void observe(int ticks, long now) {
        Segment segment = sampler.drawAny(random);
        CacheScoring scoring =
                segment == null ? null : scorings.apply(segment.table().id());
        if (segment != null && scoring != null && scoring.scorer(global) == this) {
            double weight = (double) ticks * sampler.estimate() / Math.min(CENSUS, Math.max(1, segment.count()));

            for (int i = segment.sample(false, false, random, CENSUS, census) - 1; i >= 0; i--) {
                Entry entry = segment.at(census[i]);
                if (entry != null) {
                    int age = Stamp.ticksSince(entry.stamp(), Stamp.later(scoring.now(), -1));
                    curve(scoring, ReuseClass.of(entry.stamp())).addTime(age, weight);
                    scoring.drought(ReuseClass.of(entry.stamp())).addTime(age, (float) weight);
                }
            }
        }
        for (int i = 0; i < CENSUS; i++) {
            int slot = ghosts.draw(random.getAsLong());
            int ghost = ghosts.at(slot);
            if (ghost != GhostTable.NONE) {
                curve(scorings.apply(ghosts.cacheAt(slot)), GhostTable.state(ghost))
                        .addTime(GhostTable.age(ghost, now), (double) ticks * ghosts.slots() / CENSUS);
            }
        }
        ghosts.fit(entries);
    }

    private void recount() {
        long count = sampler.recentSize();
        for (AdaptiveScorer other : perCache) {
            count -= other.entries;
        }
        entries = Math.max(0, count);
    }

    @Override
    public void tidy() {
        if (learning.take()) {
            try {
                recount();
                ghosts.fit(entries);
            } finally {
                learning.taken = false;
            }
        }
    }

    @Override
    public synchronized Scorer forCappedCache(SegmentSampler own, long now) {
        for (AdaptiveScorer other : perCache) {
            if (other.sampler == own) {
                return other;
            }
        }
        if (perCache.size() == MOST_PER_CACHE) {
            return this;
        }
        AdaptiveScorer other = new AdaptiveScorer(this, own, scorings, random, now);
        perCache.add(other);
        return other;
    }

    @Override
    public long score(CacheScoring cache, Entry entry, long now) {
        long stamp = entry.stamp();
        int state = ReuseClass.of(stamp);
        HitCurve curve = state >= ReuseClass.FIRST_REUSED
                ? model.curve(state)
                : cache.firstHits().upToDate(now);
        int age = Stamp.ticksSince(stamp, now);
        float hits = curve.density(age);
        float saved = hits * MissCost.micros(cost(cache, entry, state, age, hits));
        // The bits of positive floats are ordered as the floats are.
        WideEntry.CommonHold commonHold = WideEntry.commonHoldOf(entry);
        return -Float.floatToRawIntBits(saved / (entry.size() + (commonHold == null ? 0 : commonHold.fairShare())));
    }

    /** What a miss of the entry counts for. Outside the trusted share of its cache's keys, being slow is no advantage, unless the user has set the cost. */
    private int cost(CacheScoring cache, Entry entry, int state, int age, float hits) {
        CostModel costs = cache.costs();
        long id = cache.table().spread(entry.hash());
        boolean reused = state >= ReuseClass.FIRST_REUSED;
        int cost = costs.expected(entry.cost(), reused, costs.usesProbes() && ghosts.isProbe(id));
        int lowest = costs.lowest();
        return cost <= lowest || costs.isFixed() || cache.drought(state).trusts(id, age, hits) ? cost : lowest;
    }

    @Override
    public int frequency(long stamp, long now) {
        return ReuseClass.level(ReuseClass.of(stamp));
    }

    @Override
    public boolean ordersOverwrites() {
        return false;
    }

    @Override
    public boolean hasWindow() {
        return true;
    }

    @Override
    public int bytesPerEntry() {
        return GhostTable.BYTES_PER_ENTRY;
    }
}
