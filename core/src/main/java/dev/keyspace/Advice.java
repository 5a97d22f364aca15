package dev.keyspace;

import dev.keyspace.internal.advisor.Advisor;
import java.time.Duration;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** What the advisor estimated at one moment. It starts afresh whenever the settings change. */
public final class Advice {
    private final Advisor.Estimate estimate;

    Advice(Advisor.Estimate estimate) {
        this.estimate = estimate;
    }

    /**
     * Hit ratios from 0 to 1 by multiple of maxmemory, in ascending order: estimated at 0.25, 0.5, 2 and 4, and measured
     * at 1. It is empty while there is too little data, and if there is no limit.
     */
    public Map<Double, Double> hitRatios() {
        return estimate.hitRatios();
    }

    /** The time in loads, on average for each read, at the same multiples of maxmemory as {@link #hitRatios}. */
    public Map<Double, Duration> loadTimePerRead() {
        Map<Double, Duration> times = new TreeMap<>();
        estimate.microsPerRead().forEach((factor, micros) -> times.put(factor, CacheStats.ofMicros(micros)));
        return Collections.unmodifiableMap(times);
    }

    /** The sampled reads behind the estimate. */
    public long samples() {
        return estimate.samples();
    }

    @Override
    public String toString() {
        return "hitRatios=" + hitRatios() + ", loadTimePerRead=" + loadTimePerRead() + ", samples=" + samples();
    }
}
