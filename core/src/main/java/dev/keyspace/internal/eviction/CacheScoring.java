package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.SegmentSampler;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The time and the scorer by which one cache's entries are marked and scored.
 *
 * <p>Normally those are the keyspace's. But a cache that evicts at its own cap may turn over thousands of times while
 * the keyspace does once. So its evictions add ticks that only it sees, and a policy that learns keeps a separate model
 * for it.
 */
public final class CacheScoring {
    private final Table table;

    private final CostModel costs;
    private final AccessClock clock;
    private final SegmentSampler entries;
    private final LongSupplier random;
    private volatile int extraTicks;
    private volatile @Nullable Own own;

    private @Nullable HitCurve firstHits;
    private final @Nullable HitDrought[] droughts = new HitDrought[2];

    private record Own(Scorer global, Scorer scorer) {}

    /** {@code entries} is the cache's own sampler if it has a cap. */
    public CacheScoring(Table table, CostModel costs, AccessClock clock, SegmentSampler entries, LongSupplier random) {
        this.table = table;
        this.costs = costs;
        this.clock = clock;
        this.entries = entries;
        this.random = random;
    }

    public Table table() {
        return table;
    }

    CostModel costs() {
        return costs;
    }

    /** How this cache's entries fare until their first hit. Two threads may each make one, and one of those is lost. */
    HitCurve firstHits() {
        HitCurve curve = firstHits;
        if (curve == null) {
            curve = new HitCurve(0, now());
            firstHits = curve;
        }
        return curve;
    }

    /** That of the entries which have been hit, or of those which have not. Like {@link #firstHits}, it is made on first use. */
    HitDrought drought(int state) {
        int index = state < ReuseClass.FIRST_REUSED ? 0 : 1;
        HitDrought known = droughts[index];
        if (known == null) {
            known = new HitDrought();
            droughts[index] = known;
        }
        return known;
    }

    public long now() {
        return Stamp.later(clock.now(), extraTicks);
    }

    public Scorer scorer(Scorer global) {
        Own current = own;
        return current != null && current.global == global ? current.scorer : global;
    }

    /** Lets time pass for a write that the policy counts. */
    public void onWrite(Scorer global) {
        if (clock.onWrite()) {
            global.onTick(clock.now());
        }
        Scorer scorer = scorer(global);
        if (scorer != global) {
            scorer.onTick(now());
        }
    }

    /** Lets time pass for an eviction at the cache's own cap, where it holds {@code count} entries. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // A lost tick is harmless.
    public void onEvictionAtCap(Scorer global, long count) {
        Own current = own;
        if (current == null || current.global != global) {
            own = new Own(global, global.forCappedCache(entries, now()));
        }
        if (random.getAsLong() >>> 1 <= AccessClock.tickChance(count)) {
            extraTicks++;
        }
    }

    /** Gives back the memory of an own policy that is no longer needed. */
    public void tidy(Scorer global) {
        Own current = own;
        if (current != null && current.global != global) {
            own = null;
        } else if (current != null && current.scorer != global) {
            current.scorer.tidy();
        }
    }
}
