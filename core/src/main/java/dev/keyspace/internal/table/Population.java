package dev.keyspace.internal.table;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Draws a segment in proportion to its eligible entries, in constant time whatever the number of caches.
 *
 * <p>Only segments with an eligible entry are listed. Draws use an alias table (Vose, 1991) over their counts. It is
 * rebuilt at random, seldom enough that the cost per draw is constant and often enough that the counts have drifted
 * by a few percent at most.
 */
public final class Population {
    private static final int DRAWS_PER_SEGMENT = 4;
    private static final int ENTRIES_PER_DRAW = 16;
    private static final int ONE = 1 << 16;

    private final ToIntFunction<Segment> eligible;
    private final Set<Segment> segments = new LinkedHashSet<>();
    private final ReentrantLock lock = new ReentrantLock();
    private volatile @Nullable Aliases aliases;
    private volatile long estimate;

    private static final class Aliases {
        final Segment[] own;
        final Segment[] other;
        final int[] ownShare;
        final int run;
        final long rebuildChance;

        Aliases(Segment[] own, double[] weights, int run, long entries) {
            this.own = own;
            this.other = own.clone();
            this.ownShare = new int[own.length];
            this.run = run;
            long draws = Math.max((long) own.length * DRAWS_PER_SEGMENT, entries / ENTRIES_PER_DRAW);
            this.rebuildChance = Long.MAX_VALUE / draws;
            pair(weights);
        }

        /** Tops up each column that is below the mean weight from one that is above it. */
        private void pair(double[] weights) {
            double sum = 0;
            for (double weight : weights) {
                sum += weight;
            }
            double mean = sum / weights.length;
            int[] work = new int[weights.length];
            int light = 0;
            int heavy = work.length;
            for (int i = 0; i < work.length; i++) {
                work[weights[i] < mean ? light++ : --heavy] = i;
            }
            while (light > 0 && heavy < work.length) {
                int taker = work[--light];
                int giver = work[heavy];
                ownShare[taker] = (int) (weights[taker] / mean * ONE);
                other[taker] = own[giver];
                weights[giver] -= mean - weights[taker];
                if (weights[giver] < mean) {
                    heavy++;
                    work[light++] = giver;
                }
            }
        }
    }

    Population(ToIntFunction<Segment> eligible) {
        this.eligible = eligible;
    }

    void list(Segment segment) {
        locked(() -> segments.add(segment));
    }

    /** Never waits, since a reader may call it. An empty segment that stays listed only costs a wasted draw. */
    void unlist(Segment segment) {
        if (lock.tryLock()) {
            try {
                segments.remove(segment);
            } finally {
                lock.unlock();
            }
        }
    }

    void retire(Segment segment) {
        locked(() -> {
            aliases = null;
            return segments.remove(segment);
        });
    }

    /** The number of eligible entries, at a cost of one step per listed segment. */
    public long size() {
        long size =
                locked(() -> segments.stream().mapToLong(eligible::applyAsInt).sum());
        estimate = size;
        return size;
    }

    /** The number of eligible entries at a recent draw. */
    public long estimate() {
        return estimate;
    }

    /** Draws with whatever run length the alias table was built for, so that it need not be rebuilt. */
    public @Nullable Segment drawAny(LongSupplier random) {
        Aliases current = aliases;
        return draw(random, current == null ? 1 : current.run);
    }

    /** A segment from which the caller will take {@code run} entries, or null if no entry is eligible. */
    public @Nullable Segment draw(LongSupplier random, int run) {
        Aliases current = aliases;
        if (current == null || current.run != run || random.getAsLong() >>> 1 < current.rebuildChance) {
            current = rebuild(run);
        }
        for (int tries = 1; current != null; tries++) {
            long bits = random.getAsLong();
            int column = Segment.below(bits, current.own.length);
            Segment segment =
                    (bits & (ONE - 1)) < current.ownShare[column] ? current.own[column] : current.other[column];
            if (eligible.applyAsInt(segment) > 0) {
                return segment;
            }
            if (tries % 8 == 0) {
                current = rebuild(run);
            }
        }
        return null;
    }

    private @Nullable Aliases rebuild(int run) {
        return locked(() -> aliases = weigh(run));
    }

    private <T extends @Nullable Object> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    private @Nullable Aliases weigh(int run) {
        Segment[] listed = new Segment[segments.size()];
        double[] weights = new double[listed.length];
        long entries = 0;
        int next = 0;
        for (Segment segment : segments) {
            int count = eligible.applyAsInt(segment);
            entries += count;
            listed[next] = segment;
            // A run takes all of a segment that is smaller than it, which must then be drawn as often as a full run.
            weights[next++] = count == 0 ? 0 : Math.max(count, run);
        }
        estimate = entries;
        return entries == 0 ? null : new Aliases(listed, weights, run, entries);
    }
}
