package dev.keyspace.benchmarks.replay;

import java.util.Arrays;
import java.util.random.RandomGenerator;

/** Draws ranks from 0, each with a probability proportional to 1 / (rank + 1) ^ exponent. */
public final class Zipf {
    private final double[] cumulative;

    public Zipf(int ranks, double exponent) {
        cumulative = new double[ranks];
        double sum = 0;
        for (int rank = 0; rank < ranks; rank++) {
            sum += Math.pow(rank + 1, -exponent);
            cumulative[rank] = sum;
        }
    }

    public int next(RandomGenerator random) {
        int found = Arrays.binarySearch(cumulative, random.nextDouble(cumulative[cumulative.length - 1]));
        return found >= 0 ? found : -found - 1;
    }
}
