package dev.keyspace.internal.table;

/** The two populations that victims are drawn from: all entries of some tables, and those with a deadline. */
public record SamplingFrame(Population all, Population expiring) {
    public SamplingFrame() {
        this(new Population(Segment::count), new Population(Segment::expiring));
    }
}
