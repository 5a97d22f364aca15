package dev.keyspace.internal.eviction;

/**
 * For one cache and each range of ages, how long its entries of that age and older have gone without a hit.
 *
 * <p>A {@link HitCurve} is hopeful about ages that it has not seen, and a high cost multiplies that hope. So the slow
 * entries of a batch that has ended, or of keys that nobody repeats, could keep a cheaper cache's memory for hours. This
 * is the evidence against them. Once the time without a hit is longer than the hope explains, and longer than any that
 * has ended in a hit before, only a matching share of the keys keeps its cost. Those show whether hits come later.
 *
 * <p>Time is counted in entry-ticks: the ticks, times the entries that spent them. Readers only raise one field. All else
 * is written by the thread that takes the census, and a lost update is harmless.
 */
final class HitDrought {

    /** So many hoped-for hits may fail to come. */
    private static final float MISSING_HITS = 2;

    /** A drought may last this many times as long as the longest one before. */
    private static final float MARGIN = 2;

    /** The share of the longest drought that is remembered after each hit that a census sees. */
    private static final float KEPT = 1 - 1f / 256;

    /** The bits of an id that decide which keys belong to a share. */
    private static final int LOT_MASK = (1 << 20) - 1;

    private final float[] current = new float[HitCurve.AGES];
    private final float[] longest = new float[HitCurve.AGES];

    /** The oldest range with a hit since the last census, or -1. */
    private int hitUpTo = -1;

    void onHit(int age) {
        int range = HitCurve.range(age);
        if (range > hitUpTo) {
            hitUpTo = range;
        }
    }

    /** Ends the droughts that have had a hit, and adds to those that this age is part of. */
    void addTime(int age, float entryTicks) {
        int last = hitUpTo;
        hitUpTo = -1;
        for (int range = 0; range <= last; range++) {
            longest[range] = Math.max(current[range], longest[range] * KEPT);
            current[range] = 0;
        }
        for (int range = HitCurve.range(age); range >= 0; range--) {
            current[range] += entryTicks;
        }
    }

    /** Whether a key is in the share that is still trusted to earn {@code hitsPerTick} at this age. */
    boolean trusts(long id, int age, float hitsPerTick) {
        int range = HitCurve.range(age);
        // Each key bears its own fixed fraction of the drought.
        float borne = current[range] * (id & LOT_MASK) * (1f / LOT_MASK);
        return range <= hitUpTo || borne < MARGIN * longest[range] || borne * hitsPerTick < MISSING_HITS;
    }
}
