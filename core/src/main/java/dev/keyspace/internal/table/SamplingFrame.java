package dev.keyspace.internal.table;

/** The two populations that victims are drawn from: all entries of some tables, and those with a deadline. */
public record SamplingFrame(Population all, Population expiring) {
    public static SamplingFrame ofKeyspace() {
        return onRosters(0);
    }

    /** For the one table of a cache with a cap. */
    public static SamplingFrame ofCache() {
        return onRosters(2);
    }

    private static SamplingFrame onRosters(int first) {
        return new SamplingFrame(
                new Population(Segment::count, new Roster(first)),
                new Population(Segment::expiring, new Roster(first + 1)));
    }

    /** Lets go of retired segments. */
    public void tidy() {
        all.tidy();
        expiring.tidy();
    }

    /** Takes off the segments that a failed change has left behind. No change may be under way. */
    public void dropStrays() {
        all.dropStrays();
        expiring.dropStrays();
    }
}
