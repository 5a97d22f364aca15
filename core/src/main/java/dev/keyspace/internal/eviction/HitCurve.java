package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;
import java.util.function.IntToDoubleFunction;

/**
 * The hits per tick that an entry of one class can be expected to earn at each age, learnt from the workload.
 *
 * <p>For each logarithmic range of ages, the hits divided by the time that entries spent there give the rate of hits. An
 * entry is worth the best ratio of hits to time that it reaches over any stay from now on (a Gittins index), so one
 * whose turn in a loop is near outranks one that has just had it. Where little has been seen the rate is taken to be
 * about one hit per age: so unexplored ages look promising, and entries are kept long enough to find out.
 *
 * <p>Threads add to it and read it without a lock, since all of it is an estimate.
 */
final class HitCurve {
    /** Two for each doubling of the age, up to 2^22 ticks. */
    static final int AGES = 42;

    static final int TICKS_PER_UPDATE = 32;

    /** The float 2, shifted so that one bit of its mantissa remains: float bits are a ready-made logarithm. */
    private static final int FIRST_AGE = 256;

    private static final int AGE_SHIFT = 22;
    private static final double HALF_LIFE_TICKS = 8.0 * AccessClock.TICKS_PER_TURNOVER;

    /** How many observed hits the assumed rate weighs. */
    private static final double PRIOR_HITS = 0.5;

    /** Keeps the assumed rate finite at age 0. */
    private static final double PRIOR_AGE = AccessClock.TICKS_PER_TURNOVER / 32.0;

    /** From this age on, the assumed rate of a key without hits fades. Otherwise such keys would be kept for ever. */
    private static final double PATIENCE = 4.0 * AccessClock.TICKS_PER_TURNOVER;

    /** Among thousands of caches, a curve that is seldom asked must not be recomputed for each lookup. */
    private static final int LOOKUPS_PER_UPDATE = 128;

    private static final int MOST_UPDATES = 1_024;

    private final int level;
    private final double[] hits = new double[AGES];
    private final double[] time = new double[AGES];
    private final float[] density = new float[AGES + 1];
    private long learntAt;
    private int lookups;
    /** Each update makes the next one wait for one more lookup. */
    private int updates;

    HitCurve(int level, long now) {
        this.level = level;
        this.learntAt = now;
        learn(now, range -> 0);
    }

    void addHits(int age, int count) {
        hits[range(age)] += count;
    }

    void addTime(int age, double entryTicks) {
        time[range(age)] += entryTicks;
    }

    double hits(int range) {
        return hits[range];
    }

    double time(int range) {
        return time[range];
    }

    /** Interpolated within the range of ages, so that entries of one class seldom tie. */
    float density(int age) {
        int range = range(age);
        float within = (Float.floatToRawIntBits(age + 2f) & ((1 << AGE_SHIFT) - 1)) * (1f / (1 << AGE_SHIFT));
        return density[range] + (density[range + 1] - density[range]) * within;
    }

    /** For a curve that no {@link HitModel} keeps up to date. */
    HitCurve upToDate(long now) {
        int ticks = Stamp.ticksSince(learntAt, now);
        if (ticks >= TICKS_PER_UPDATE
                && (++lookups >= LOOKUPS_PER_UPDATE + updates || ticks >= AccessClock.TICKS_PER_TURNOVER)) {
            lookups = 0;
            updates = Math.min(updates + 1, MOST_UPDATES);
            learn(now, range -> 0);
        }
        return this;
    }

    /** Recomputes the densities, adding a {@code bonus} for each range, and lets what was observed fade. */
    void learn(long now, IntToDoubleFunction bonus) {
        double kept = Math.pow(0.5, Stamp.ticksSince(learntAt, now) / HALF_LIFE_TICKS);
        learntAt = now;
        Stays stays = new Stays();
        for (int range = AGES - 1; range >= 0; range--) {
            double width = start(range + 1) - start(range);
            double assumed = assumedRate(start(range) + width / 2);
            double rate = (hits[range] + PRIOR_HITS) / (time[range] + PRIOR_HITS / assumed);
            density[range] = (float) (stays.best(range, rate, width) + bonus.applyAsDouble(range));
            hits[range] = fade(hits[range], kept);
            time[range] = fade(time[range], kept);
        }
    }

    private double assumedRate(double age) {
        double fading = level == 0 ? age / PATIENCE : 0;
        return (1 + level) / (age + PRIOR_AGE) / (1 + fading);
    }

    /** Stops short of subnormal numbers, on which arithmetic is slow. */
    private static double fade(double amount, double kept) {
        return amount < 1e-9 ? 0 : amount * kept;
    }

    static int range(int age) {
        return Math.min(AGES - 1, (Float.floatToRawIntBits(age + 2f) >>> AGE_SHIFT) - FIRST_AGE);
    }

    /** The first age of a range. */
    static double start(int range) {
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
