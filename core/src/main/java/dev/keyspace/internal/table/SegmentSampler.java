package dev.keyspace.internal.table;

import dev.keyspace.internal.time.Clock;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Draws a segment in proportion to its eligible entries, in constant time whatever the number of caches.
 *
 * <p>Every segment with an eligible entry is listed, and for a while some that have lost their last. Draws use an alias table (Vose, 1991) over their counts. It is
 * rebuilt at random, seldom enough that the cost per draw is constant and often enough that the counts have drifted
 * by a few percent at most.
 */
public final class SegmentSampler {
    private static final int DRAWS_PER_SEGMENT = 4;
    private static final int ENTRIES_PER_DRAW = 16;
    private static final int ONE = 1 << 16;
    /** The alias table outlasts the retirement of one segment in this many. */
    private static final int RETIRED_SHARE = 16;

    private static final int SEGMENTS_PER_CALL = 16;
    private static final int ALWAYS_COUNTED = 64;
    private static final int MOST_TRIES = 64;

    private final ToIntFunction<Segment> eligible;
    private final SegmentHeap heap;
    private final boolean filtered;
    private volatile @Nullable Aliases aliases;
    private volatile long estimate;
    // Threads race on these, which at worst makes a count come a little earlier or later.
    private int callsUntilCount;
    private Census census = new Census(0, 0, 0, 0, 0);

    /** The entries of the listed segments and their bytes, and how much of each has no deadline. */
    public record Census(int segments, long entries, long bytes, long lastingEntries, long lastingBytes) {}

    private static final class Aliases {
        final Segment[] own;
        final Segment[] other;
        final int[] ownShare;
        final int run;
        final long rebuildChance;
        final int retirements;

        Aliases(Segment[] own, double[] weights, int run, long draws, int retirements) {
            this.own = own;
            this.retirements = retirements;
            this.other = own.clone();
            this.ownShare = new int[own.length];
            this.run = run;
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

    SegmentSampler(ToIntFunction<Segment> eligible, SegmentHeap heap) {
        this(eligible, heap, false);
    }

    private SegmentSampler(ToIntFunction<Segment> eligible, SegmentHeap heap, boolean filtered) {
        this.eligible = eligible;
        this.heap = heap;
        this.filtered = filtered;
    }

    /** A view in which only the wanted segments have eligible entries. The test may change its answer at any time. */
    SegmentSampler only(Predicate<Segment> wanted) {
        return new SegmentSampler(segment -> wanted.test(segment) ? eligible.applyAsInt(segment) : 0, heap, true);
    }

    /** The number of listed segments. */
    public int segments() {
        return heap.size();
    }

    SegmentHeap heap() {
        return heap;
    }

    void retire(Segment segment) {
        heap.put(segment, Clock.NEVER);
        heap.retirements++;
        Aliases current = aliases;
        if (current != null && isOutdated(current)) {
            aliases = null;
        }
    }

    private boolean isOutdated(Aliases current) {
        return (heap.retirements - current.retirements) * (long) RETIRED_SHARE > current.own.length;
    }

    void tidy() {
        Aliases current = aliases;
        if (current != null && current.retirements != heap.retirements) {
            aliases = null;
        }
    }

    void dropLeftovers() {
        heap.all().stream().filter(segment -> !segment.isCurrent()).forEach(this::retire);
    }

    /** Among the entries with deadlines, a time before which none has one. */
    public long earliestDeadline() {
        return heap.earliest();
    }

    /** Among the entries with deadlines, up to {@code most} of the segments that may hold an expired one. */
    public List<Segment> dueAt(long now, int most) {
        return heap.before(now, most);
    }

    /** The number of eligible entries, at a cost of one step per listed segment. */
    public long size() {
        long size = 0;
        for (Segment segment : heap.all()) {
            size += eligible.applyAsInt(segment);
        }
        estimate = size;
        return size;
    }

    /** Like {@link #size}, at a constant cost on average; see {@link #census}. */
    public long recentSize() {
        return census().entries;
    }

    /**
     * Exact for a few segments. Many are counted again only after a proportional number of calls, or when their number
     * has moved.
     */
    public Census census() {
        Census last = census;
        if (--callsUntilCount > 0 && Math.abs(heap.size() - last.segments) < last.segments / 8) {
            return last;
        }
        List<Segment> segments = heap.all();
        long entries = 0;
        long bytes = 0;
        long lastingEntries = 0;
        long lastingBytes = 0;
        for (Segment segment : segments) {
            entries += eligible.applyAsInt(segment);
            bytes += segment.bytes();
            lastingEntries += segment.count() - segment.expiring();
            lastingBytes += segment.lastingBytes();
        }
        Census fresh = new Census(segments.size(), entries, bytes, lastingEntries, lastingBytes);
        callsUntilCount = (segments.size() - ALWAYS_COUNTED) / SEGMENTS_PER_CALL;
        estimate = entries;
        census = fresh;
        return fresh;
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
        if (current != null && current.own.length == 1 && heap.size() == 1 && !current.own[0].isRetired()) {
            // A small cache on its own would otherwise rebuild the table every few draws.
            int count = eligible.applyAsInt(current.own[0]);
            if (count > 0) {
                if (estimate != count) {
                    estimate = count;
                }
                return current.own[0];
            }
        }
        if (current == null
                || current.run != run
                || isOutdated(current)
                || random.getAsLong() >>> 1 < current.rebuildChance) {
            current = rebuild(run);
        }
        for (int tries = 1; current != null && tries < MOST_TRIES; tries++) {
            long bits = random.getAsLong();
            int column = Segment.below(bits, current.own.length);
            Segment segment =
                    (bits & (ONE - 1)) < current.ownShare[column] ? current.own[column] : current.other[column];
            segment = segment.isRetired() ? segment.table().segmentAt(segment.start) : segment;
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
        int retiredBefore = heap.retirements;
        List<Segment> segments = heap.all();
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
        // A filter lets whole caches back in at once, which only a rebuild notices.
        long draws = filtered
                ? listed.length + DRAWS_PER_SEGMENT
                : Math.max((long) listed.length * DRAWS_PER_SEGMENT, entries / ENTRIES_PER_DRAW);
        Aliases fresh = entries == 0 ? null : new Aliases(listed, weights, run, draws, retiredBefore);
        aliases = fresh;
        return fresh;
    }
}
