package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What the next miss of an entry in one cache can be expected to cost, given the {@link MissCost} of its last one.
 *
 * <p>One measurement may be noise: a cold start, a pause, a time-out. So costs are sorted into bands, each four times as
 * high as the last, and two kinds of evidence correct a band:
 *
 * <ul>
 *   <li>When an evicted key is loaded again, the two costs show whether costs of that band repeat. Costly entries may
 *       never be evicted, so until a large band has passed that test, one in sixteen of its entries gets the usual cost.
 *   <li>When the cache goes on loading but no load falls into the band any more, its costs sink towards the usual one.
 *       If they were real, the first entry that has to be loaded again restores them, and the band waits longer next time.
 * </ul>
 *
 * <p>Threads update and read this without a lock. All of it is an estimate, so a lost update is harmless.
 */
public final class CostModel {
    /** Below this, differences are mostly scheduling and the processor's caches. */
    private static final int FLOOR = MissCost.ofNanos(100_000);

    private static final int BAND_WIDTH = 2 * MissCost.DOUBLING;
    private static final int RECENT = 31;

    /** A reload moves its band's correction this share of the way. */
    private static final float LEARNING_RATE = 1 / 8f;

    /** An entry that has been hit keeps this much above the usual cost, unless reloads show that it was noise. */
    private static final int KEPT_IF_REUSED = 4 * MissCost.DOUBLING;

    /** A band with fewer loads takes too little room to be worth probing. */
    private static final int PROBED_FROM = 128;

    private static final int RELOADS_TO_PASS = 4;
    /** Fewer loads than this say nothing about the absence of slow ones. */
    private static final int FEWEST_LOADS = 16;

    /** A store that holds less than this share of the budget is ranked like the slowest cache. */
    private static final double SMALL_STORE = 1 / 4.0;

    /** So is any cache that holds less than its even part of this share. */
    private static final double TINY_CACHES = 1 / 16.0;

    /** A cache with this many plain puts for each load is a store. */
    private static final int PUTS_PER_LOAD = 32;

    private final int fixed;
    private final LongSupplier clock;
    private final CostRange others;
    private final Size size;
    private final ColdStart coldStart = new ColdStart();
    private final short[] recent = new short[RECENT];
    private final @Nullable Band[] bands = new Band[MissCost.HIGHEST / BAND_WIDTH + 1];
    private long loads;
    private int usual;
    private double totalMicros;
    private boolean byHand;
    private long plainPuts;

    /** Tells whether the cache holds less than a share of the budget. */
    public interface Size {
        boolean isBelow(double share);
    }

    private static final class Band {
        /** What reloads have cost, relative to the load before. */
        float correction;

        /** The cache's count of loads at the last one in this band. */
        long lastLoad;

        /** The {@link Stamp} of that load. */
        long lastLoadAt;

        /** The longest of the last few gaps between loads in this band. */
        float longestGap;

        /** How far costs have sunk because loads in this band have stopped. */
        int decay;

        long loads;

        /** The reloads seen since the band's loads last grew fourfold. */
        int reloads;
    }

    /** A {@code fixed} cost of zero is none.  */
    public CostModel(Duration fixed, LongSupplier clock, CostRange others, Size size) {
        this.size = size;
        others.onNewCache();
        this.fixed = fixed.isZero() ? MissCost.UNKNOWN : MissCost.ofNanos(TimeUnit.NANOSECONDS.convert(fixed));
        this.clock = clock;
        this.others = others;
        this.usual = this.fixed;
    }

    /** The median of the last loads, or {@link MissCost#UNKNOWN} before the first. */
    public int usual() {
        return usual;
    }

    /** Returns the microseconds that a hit on an entry with this cost saves. */
    public float savedMicros(int cost) {
        return coldStart.savedMicros(cost == MissCost.UNKNOWN ? usual : cost);
    }

    /** The cost of all loads so far. */
    public double totalMicros() {
        return totalMicros;
    }

    /** Takes in a measurement, and returns the cost that its entry is to keep. */
    public int onLoad(int cost) {
        totalMicros += MissCost.micros(fixed == MissCost.UNKNOWN ? cost : fixed);
        if (fixed != MissCost.UNKNOWN) {
            if (loads++ % RECENT == 0) {
                others.onUsual(fixed);
            }
            return fixed;
        }
        coldStart.onLoad(cost);
        long count = ++loads;
        recent[(int) ((count - 1) % RECENT)] = (short) cost;
        Band band = bands[cost / BAND_WIDTH];
        if (band == null) {
            band = new Band();
            bands[cost / BAND_WIDTH] = band;
        } else {
            band.longestGap = Math.max((float) (count - band.lastLoad), band.longestGap * (1 - LEARNING_RATE));
        }
        band.lastLoad = count;
        band.lastLoadAt = clock.getAsLong();
        band.decay = 0;
        if (Long.bitCount(++band.loads) == 1 && Long.numberOfTrailingZeros(band.loads) % 2 == 1) {
            band.reloads = 0;
        }
        if (count < RECENT || count % RECENT == 0) {
            updateUsualAndDecay(count);
        }
        return cost;
    }

    private void updateUsualAndDecay(long count) {
        short[] sorted = Arrays.copyOf(recent, (int) Math.min(count, RECENT));
        Arrays.sort(sorted);
        usual = sorted[(sorted.length - 1) / 2];
        if (!isStore()) {
            others.onUsual(usual);
        }
        long now = clock.getAsLong();
        for (Band band : bands) {
            if (band != null) {
                // Costs decay only once the gap since the band's last load is long both for this band and for the
                // keyspace. Each further such span halves them four times.
                float gaps = (count - band.lastLoad) / Math.max(FEWEST_LOADS, 4 * band.longestGap);
                float turnovers = (float) Stamp.ticksSince(band.lastLoadAt, now) / AccessClock.TICKS_PER_TURNOVER;
                float overdue = Math.max(0, Math.min(gaps, turnovers) - 1);
                band.decay = (int) Math.min(MissCost.HIGHEST, overdue * 4 * MissCost.DOUBLING);
            }
        }
    }

    /** Takes in the two costs of a key that was evicted and has been loaded again. */
    void onReload(int before, int now) {
        Band band = bands[before / BAND_WIDTH];
        if (band != null) {
            float error = Math.max(now, FLOOR) - Math.max(before, FLOOR) - band.correction;
            // Noise only ever adds time, so one slow reload must not count for much.
            float rate = error < 0 && band.reloads < RELOADS_TO_PASS ? 4 * LEARNING_RATE : LEARNING_RATE;
            band.correction += Math.min(error, BAND_WIDTH) * rate;
            band.reloads = Math.min(band.reloads + 1, RELOADS_TO_PASS);
        }
    }

    /** Notes that the cache is filled by a get and then a put. */
    public void onMissByHand() {
        byHand = true;
    }

    /** Notes a put that follows no miss. */
    public void onPlainPut() {
        // Only up to the point that matters, so that busy writers do not share a counter.
        if (plainPuts <= 2 * PUTS_PER_LOAD * loads + PUTS_PER_LOAD * FEWEST_LOADS) {
            plainPuts++;
        }
    }

    /**
     * Whether the cache holds what the application puts there, such as one-time codes, and not results that it could
     * compute again. Then no time says what a miss costs.
     */
    private boolean isStore() {
        return usual == MissCost.UNKNOWN
                || (!isFixed() && ((byHand && usual < FLOOR) || plainPuts > PUTS_PER_LOAD * loads));
    }

    boolean isFixed() {
        return fixed != MissCost.UNKNOWN;
    }

    /** The usual cost of the cheapest cache. */
    int lowest() {
        return Math.max(others.lowest(), FLOOR);
    }

    /** False while no band has enough loads to be probed. */
    boolean usesProbes() {
        return loads >= PROBED_FROM;
    }

    /**
     * What the next miss of an entry with this cost would take. A {@code probe} gets the usual cost until
     * reloads have confirmed its band, so that it may be evicted and measured again.
     */
    int expected(int cost, boolean reused, boolean probe) {
        int own = isStore() ? Math.max(cost, others.lowest()) : corrected(cost, reused, probe);
        // A miss in a store may be a lost login, and a tiny cache has next to no memory to give.
        boolean spared =
                own < others.highest() && size.isBelow(isStore() ? SMALL_STORE : TINY_CACHES / others.caches());
        return Math.max(spared ? others.highest() : own, FLOOR);
    }

    private int corrected(int cost, boolean reused, boolean probe) {
        int expected = cost != MissCost.UNKNOWN ? cost : usual;
        Band band = bands[expected / BAND_WIDTH];
        if (band != null) {
            expected = Math.max(expected, FLOOR) + (int) band.correction;
            if (probe && band.loads >= PROBED_FROM && band.reloads < RELOADS_TO_PASS) {
                expected = Math.min(expected, usual);
            }
            int floorAfterDecay = Math.max(usual, FLOOR) + (reused ? KEPT_IF_REUSED : 0);
            expected = Math.max(Math.min(expected, floorAfterDecay), expected - band.decay);
        }
        return expected;
    }
}
