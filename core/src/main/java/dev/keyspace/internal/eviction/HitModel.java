package dev.keyspace.internal.eviction;

import java.util.Arrays;

/**
 * A {@link HitCurve} for each {@link ReuseClass} of entries that have been hit. One thread at a time learns.
 *
 * <p>Rates by age break when a loop changes its length. So a key is also credited with its own record, hits over age,
 * as far as such claims have lately come true for keys of that age and older.
 */
final class HitModel {
    /** The hits per age that each level of a key's own record claims. */
    private static final double CLAIM_PER_LEVEL = 0.5;

    /** Claims start with as much credit as a hit on this share of all entries would give. */
    private static final double CLAIM_CREDIT = 0.1;

    private final HitCurve[] curves = new HitCurve[ReuseClass.COUNT - ReuseClass.FIRST_REUSED];

    HitModel(long now) {
        Arrays.setAll(curves, i -> new HitCurve(ReuseClass.level(ReuseClass.FIRST_REUSED + i), now));
        learn(now, 1);
    }

    HitCurve curve(int state) {
        return curves[state - ReuseClass.FIRST_REUSED];
    }

    void learn(long now, long entries) {
        double[] trust = trustInClaims(Math.max(1, entries) * CLAIM_CREDIT);
        for (int i = ReuseClass.FIRST_REUSED; i < ReuseClass.COUNT; i++) {
            int state = i;
            // Judged from half the age on, so that an entry is not written off just after the usual age of a hit.
            curve(state).learn(now, range -> claim(state, range) * trust[Math.max(0, range - 2)]);
        }
    }

    /** For each age, the share of the hits claimed by keys of that age and older that did occur. */
    private double[] trustInClaims(double credit) {
        double[] trust = new double[HitCurve.AGES];
        double occurred = credit;
        double claimed = credit;
        for (int range = HitCurve.AGES - 1; range >= 0; range--) {
            for (int state = ReuseClass.FIRST_REUSED; state < ReuseClass.COUNT; state++) {
                occurred += curve(state).hits(range);
                claimed += curve(state).time(range) * claim(state, range);
            }
            trust[range] = Math.min(1, occurred / claimed);
        }
        return trust;
    }

    private static double claim(int state, int range) {
        return CLAIM_PER_LEVEL * ReuseClass.level(state) / (HitCurve.start(range) + ReuseClass.interval(state));
    }
}
