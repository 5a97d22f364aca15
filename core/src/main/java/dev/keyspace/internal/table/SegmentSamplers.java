package dev.keyspace.internal.table;

import java.util.function.Predicate;

/** The two samplers that victims are drawn from: all entries of some tables, and those with a deadline. */
public record SegmentSamplers(SegmentSampler all, SegmentSampler expiring) {
    public static SegmentSamplers ofKeyspace() {
        return onHeaps(0);
    }

    /** For the one table of a cache with a cap or a reserve. */
    public static SegmentSamplers ofCache() {
        return onHeaps(2);
    }

    private static SegmentSamplers onHeaps(int first) {
        return new SegmentSamplers(
                new SegmentSampler(Segment::count, new SegmentHeap(first)),
                new SegmentSampler(Segment::expiring, new SegmentHeap(first + 1)));
    }

    /** Samplers of the same segments that draw only the wanted ones. */
    public SegmentSamplers only(Predicate<Segment> wanted) {
        return new SegmentSamplers(all.only(wanted), expiring.only(wanted));
    }

    /** Lets go of retired segments. */
    public void tidy() {
        all.tidy();
        expiring.tidy();
    }

    /** Takes off the segments that a failed change has left behind. No change may be under way. */
    public void dropLeftovers() {
        all.dropLeftovers();
        expiring.dropLeftovers();
    }
}
