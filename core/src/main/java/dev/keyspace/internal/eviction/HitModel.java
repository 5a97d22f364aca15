package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;

/**
 * The hits per tick that an entry of each class and age can be expected to earn, learnt from the workload.
 *
 * <p>For each class and each logarithmic range of ages, the hits divided by the time that entries spent there give the
 * rate of hits. An entry is worth the best ratio of hits to time that it reaches over any stay from now on (a Gittins
 * index), so one whose turn in a loop is near outranks one that has just had it. Where little has been seen the rate is
 * taken to be about one hit per age: so unexplored ages look promising, and entries are kept long enough to find out.
 *
 * <p>Rates by age break when a loop changes its length. So a key that has been reused is also credited with its own
 * record, hits over age, as far as such claims have lately come true for keys of that age and older.
 *
 * <p>Readers add hits and evictors read values without a lock, since both are estimates. One thread at a time learns.
 */
final class HitModel {
    /** Two for each doubling of the age, up to 2^22 ticks. */
    private static final int AGES = 42;

    /** The float 2, shifted so that one bit of its mantissa remains: float bits are a ready-made logarithm. */
    private static final int FIRST_AGE = 256;

    private static final int AGE_SHIFT = 22;
    private static final double HALF_LIFE_TICKS = 8.0 * AccessClock.TICKS_PER_TURNOVER;

    /** How many observed hits the assumed rate weighs. */
    private static final double PRIOR_HITS = 0.5;

    /** Keeps the assumed rate finite at age 0. */
    private static final double PRIOR_AGE = AccessClock.TICKS_PER_TURNOVER / 32.0;

    /** From this age on, hope for a key that has never been hit fades, or such keys would be explored for ever. */
    private static final double PATIENCE = 4.0 * AccessClock.TICKS_PER_TURNOVER;

    /** The hits per age that each level of a key's own record claims. */
    private static final double CLAIM_PER_LEVEL = 0.5;

    /** Claims start with as much credit as a hit on this share of all entries would give. */
    private static final double CLAIM_CREDIT = 0.1;

    private final double[] hits = new double[ReuseClass.COUNT * AGES];
    private final double[] time = new double[ReuseClass.COUNT * AGES];
    private final float[] density = new float[ReuseClass.COUNT * (AGES + 1)];

    HitModel() {
        learn(0, 1);
    }

    void addHits(int state, int age, int count) {
        hits[state * AGES + range(age)] += count;
    }

    void addTime(int state, int age, double entryTicks) {
        time[state * AGES + range(age)] += entryTicks;
    }

    /** Interpolated within the range of ages, so that entries of one class seldom tie. */
    float density(int state, int age) {
        int index = state * (AGES + 1) + range(age);
        float within = (Float.floatToRawIntBits(age + 2f) & ((1 << AGE_SHIFT) - 1)) * (1f / (1 << AGE_SHIFT));
        return density[index] + (density[index + 1] - density[index]) * within;
    }

    /** Recomputes the densities, and lets what was observed fade by {@code ticks}. */
    void learn(int ticks, long entries) {
        double[] trust = trustInClaims(Math.max(1, entries) * CLAIM_CREDIT);
        Stays stays = new Stays();
        for (int state = 0; state < ReuseClass.COUNT; state++) {
            for (int range = AGES - 1; range >= 0; range--) {
                double width = start(range + 1) - start(range);
                double assumed = assumedRate(ReuseClass.level(state), start(range) + width / 2);
                int cell = state * AGES + range;
                double rate = (hits[cell] + PRIOR_HITS) / (time[cell] + PRIOR_HITS / assumed);
                // Judged from half the age on, so that an entry is not written off just after the usual age of a hit.
                double claim = claim(state, range) * trust[Math.max(0, range - 2)];
                density[state * (AGES + 1) + range] = (float) (stays.best(range, rate, width) + claim);
            }
        }
        double kept = Math.pow(0.5, ticks / HALF_LIFE_TICKS);
        for (int cell = 0; cell < hits.length; cell++) {
            hits[cell] = fade(hits[cell], kept);
            time[cell] = fade(time[cell], kept);
        }
    }

    /** For each age, the share of the hits claimed by reused keys of that age and older that did occur. */
    private double[] trustInClaims(double credit) {
        double[] trust = new double[AGES];
        double occurred = credit;
        double claimed = credit;
        for (int range = AGES - 1; range >= 0; range--) {
            for (int state = ReuseClass.COUNT - 1; ReuseClass.level(state) > 0; state--) {
                occurred += hits[state * AGES + range];
                claimed += time[state * AGES + range] * claim(state, range);
            }
            trust[range] = Math.min(1, occurred / claimed);
        }
        return trust;
    }

    private static double assumedRate(int level, double age) {
        double doubt = level == 0 ? age / PATIENCE : 0;
        return (1 + level) / (age + PRIOR_AGE) / (1 + doubt * doubt);
    }

    private static double claim(int state, int range) {
        return CLAIM_PER_LEVEL * ReuseClass.level(state) / (start(range) + ReuseClass.interval(state));
    }

    /** Stops short of subnormal numbers, on which arithmetic is slow. */
    private static double fade(double amount, double kept) {
        return amount < 1e-9 ? 0 : amount * kept;
    }

    private static int range(int age) {
        return Math.min(AGES - 1, (Float.floatToRawIntBits(age + 2f) >>> AGE_SHIFT) - FIRST_AGE);
    }

    private static double start(int range) {
        return Float.intBitsToFloat((range + FIRST_AGE) << AGE_SHIFT) - 2;
    }

    /** The best stay from each age on, built from the oldest age down. A stay extends while that raises its ratio. */
    private static final class Stays {
        private final double[] chance = new double[AGES];
        private final double[] length = new double[AGES];
        private final int[] end = new int[AGES];

        double best(int range, double rate, double width) {
            // The chance of a hit within the range is 1 - exp(-x), and this is close enough for far less work.
            double x = rate * width;
            double hit = (x + x * x / 2) / (1 + x + x * x / 2);
            double ticks = hit / rate;
            int next = range + 1;
            for (; next < AGES && chance[next] * ticks > hit * length[next]; next = end[next]) {
                ticks += (1 - hit) * length[next];
                hit += (1 - hit) * chance[next];
            }
            chance[range] = hit;
            length[range] = ticks;
            end[range] = next;
            return hit / ticks;
        }
    }
}
