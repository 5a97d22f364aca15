package dev.keyspace.internal.eviction;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tells what a hit has really saved, where its entry was loaded while the application was still cold. The most popular
 * keys are loaded first, so without this most hits would be credited with the slowest loads.
 *
 * <p>A cache's first loads are cut into spans that double in length. A span is cold if even its fast loads are slower
 * than those of later spans, by more than chance explains. Among the very first loads, so is any that is slower than all
 * later ones. An entry does not know its span, but it knows its cost. So for
 * each range of costs this works out which share of the hits goes to entries of cold spans, taking each doubling to get
 * as many hits as the next, as under Zipf's law. That share is credited with the mean cost of a warm load.
 */
final class ColdStart {

    /** No later load is looked at, and the spans are then let go of. */
    private static final int WATCHED_LOADS = 1 << 14;

    private static final int RANGE_WIDTH = MissCost.DOUBLING / 2;
    private static final int RANGES = MissCost.HIGHEST / RANGE_WIDTH + 1;
    private static final int SAMPLES_PER_SPAN = Byte.MAX_VALUE;
    private static final int FEWEST_WARM_LOADS = 8;
    private static final int VERY_FIRST_LOADS = 64;
    private static final double FAST_SHARE = 0.1;
    private static final double CHANCE = 0.02;

    private final List<Span> spans = new ArrayList<>(0);
    private int loads;
    private int lowest = MissCost.HIGHEST;
    private volatile @Nullable Correction correction;

    @SuppressWarnings("ArrayRecordComponent")
    private record Correction(float[] coldShares, float warmMicros) {}

    /** A run of loads, with the costs of its first ones counted by range. */
    private static final class Span {
        final byte[] counts = new byte[RANGES];
        final int first;
        int length;
        int samples;
        double micros;

        Span(int first) {
            this.first = first;
        }

        double shareOfHits() {
            return Math.log((double) (first + length) / first);
        }
    }

    /** The costs of some spans, each weighted by its share of the hits. */
    private static final class Costs {
        final double[] weights = new double[RANGES];
        double total;
        double micros;
        int samples;

        /** The weight of the spans that were added whole, which alone count in {@code micros}. */
        double whole;

        /** Adds a span's loads in the ranges from {@code from} up to {@code to}. */
        Costs add(Span span, int from, int to) {
            double weight = span.shareOfHits() / span.samples;
            int added = 0;
            for (int range = from; range < to; range++) {
                weights[range] += weight * span.counts[range];
                added += span.counts[range];
            }
            total += weight * added;
            samples += added;
            if (added == span.samples) {
                whole += span.shareOfHits();
                micros += weight * span.micros;
            }
            return this;
        }

        /** The first range that is at least twice as slow as any load here. */
        int slowerRange() {
            int range = RANGES;
            while (weights[range - 1] == 0) {
                range--;
            }
            return Math.min(RANGES, range + 2);
        }

        int fastRange() {
            int range = 0;
            for (double below = weights[0]; below < FAST_SHARE * total; below += weights[range]) {
                range++;
            }
            return range;
        }

        double shareFrom(int range) {
            return Arrays.stream(weights, range, RANGES).sum() / total;
        }
    }

    /** Returns the microseconds that a hit on an entry with this cost saves. */
    float savedMicros(int cost) {
        Correction known = correction;
        float own = MissCost.micros(cost);
        return known == null ? own : own + known.coldShares[cost / RANGE_WIDTH] * (known.warmMicros - own);
    }

    void onLoad(int cost) {
        if (loads < WATCHED_LOADS) {
            record(cost);
        }
    }

    private synchronized void record(int cost) {
        if (loads == WATCHED_LOADS) {
            return;
        }
        loads++;
        Span span = spans.isEmpty() ? null : spans.get(spans.size() - 1);
        // A load that is much faster than any before may be the end of the cold start.
        if (span == null || span.length >= span.first || cost < lowest - MissCost.DOUBLING) {
            span = new Span(loads);
            spans.add(span);
        }
        lowest = Math.min(lowest, cost);
        span.length++;
        if (span.samples < SAMPLES_PER_SPAN) {
            span.samples++;
            span.counts[cost / RANGE_WIDTH]++;
            span.micros += MissCost.micros(cost);
        }
        if (loads > FEWEST_WARM_LOADS && loads % (Integer.highestOneBit(loads) / 8) == 0) {
            correction = correct();
        }
        if (loads == WATCHED_LOADS) {
            spans.clear();
        }
    }

    private @Nullable Correction correct() {
        Costs warm = new Costs();
        Costs cold = new Costs();
        for (int i = spans.size() - 1; i >= 0; i--) {
            Span span = spans.get(i);
            int coldFrom = coldFrom(span, warm);
            warm.add(span, 0, coldFrom);
            cold.add(span, coldFrom, RANGES);
        }
        float[] coldShares = new float[RANGES];
        for (int range = 0; range < RANGES; range++) {
            double weight = cold.weights[range];
            coldShares[range] = weight == 0 ? 0 : (float) (weight / (weight + warm.weights[range]));
        }
        return cold.samples == 0 ? null : new Correction(coldShares, (float) (warm.micros / warm.whole));
    }

    /** The range from which a span's loads count as cold. */
    private static int coldFrom(Span span, Costs later) {
        if (later.samples < FEWEST_WARM_LOADS) {
            return RANGES;
        }
        int fast = new Costs().add(span, 0, RANGES).fastRange();
        if (fast > later.fastRange() && Math.pow(later.shareFrom(fast), span.samples) < CHANCE) {
            return 0;
        }
        return span.first < VERY_FIRST_LOADS ? later.slowerRange() : RANGES;
    }
}
