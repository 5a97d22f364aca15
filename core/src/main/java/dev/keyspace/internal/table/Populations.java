package dev.keyspace.internal.table;

/** The two sets that victims are drawn from: all entries of some tables, and those with a deadline. */
public record Populations(Population all, Population expiring) {
    public Populations() {
        this(new Population(Segment::count), new Population(Segment::expiring));
    }
}
