package dev.keyspace.internal.expiry;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.SegmentSampler;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.Clock;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;

/**
 * Active expiry with Redis's pace and time limits: a cycle removes expired entries from each cache in turn, and one that
 * runs out of time asks for short fast cycles until the next.
 *
 * <p>Redis finds them by sampling. Here the table knows which segments, and which blocks of them, can hold one. So a cycle
 * that ends in time leaves none, and costs nothing while none is due. One thread runs cycles at a time.
 */
public final class ExpireCycle {
    private static final double STALE_WEIGHT = 0.05;

    private final Clock clock;
    private final SegmentSampler expiring;
    private final Remover remover;
    private final ToLongFunction<Table> keptFor;
    private final AtomicLong nanosSpent = new AtomicLong();
    private final AtomicLong timeCapReached = new AtomicLong();
    private volatile double staleRatio;
    private int lastCache = -1;
    private long expired;

    /** Removes an entry if its deadline is before {@code now} and its lock is free, and says whether it did. */
    public interface Remover {
        boolean expire(Table table, Entry entry, long now);
    }

    /** The limits that follow from hz and active-expire-effort. The time is checked after each batch. */
    public record Effort(int hz, int batch, long slowNanos, long fastNanos) {
        public static Effort of(int hz, int effort) {
            int extra = effort - 1;
            long period = 1_000_000_000L / hz;
            return new Effort(hz, 20 + 5 * extra, period * (25 + 2 * extra) / 100, (1_000 + 250L * extra) * 1_000);
        }

        public long periodNanos() {
            return 1_000_000_000L / hz;
        }
    }

    /** {@code keptFor} gives the milliseconds for which a table keeps what has expired, unless the room is needed. */
    public ExpireCycle(Clock clock, SegmentSampler expiring, Remover remover, ToLongFunction<Table> keptFor) {
        this.keptFor = keptFor;
        this.clock = clock;
        this.expiring = expiring;
        this.remover = remover;
    }

    /** Runs one cycle, and returns whether it ran out of time. */
    public boolean run(Effort effort, boolean fast) {
        long start = clock.nanos();
        long now = start / 1_000_000;
        long end = start + (fast ? effort.fastNanos() : effort.slowNanos());
        expired = 0;
        boolean inTime = true;
        Iterator<Table> tables = dueTables(now).iterator();
        while (inTime && tables.hasNext()) {
            Table table = tables.next();
            lastCache = table.id();
            inTime = sweep(table, now - keptFor.applyAsLong(table), effort.batch(), end);
        }
        double stale = expired == 0
                ? 0
                : inTime ? expired / (double) (expired + expiring.recentSize()) : sampleStale(now, effort.batch());
        double before = staleRatio;
        staleRatio = before + (stale - before) * STALE_WEIGHT;
        nanosSpent.addAndGet(clock.nanos() - start);
        if (!inTime) {
            timeCapReached.incrementAndGet();
        }
        return !inTime;
    }

    /** The tables that may hold an expired entry, from the one after that which was swept last. */
    private List<Table> dueTables(long now) {
        int last = lastCache;
        return expiring.earliestDeadline() >= now
                ? List.of()
                : expiring.dueAt(now, Integer.MAX_VALUE).stream()
                        .map(Segment::table)
                        .distinct()
                        .sorted(Comparator.comparingInt(table -> (table.id() - last - 1) & Integer.MAX_VALUE))
                        .toList();
    }

    private boolean sweep(Table table, long now, int batch, long end) {
        for (long cursor = 0; cursor < Table.PREFIXES; ) {
            Segment segment = table.segmentAt(cursor);
            if (segment.isDueAt(now)) {
                long before = expired;
                // A removal fails if a writer came first or holds the lock. The next cycle takes what is left.
                for (int failed = 0; failed < batch; ) {
                    Entry entry = table.nextExpired(segment, now);
                    if (entry == null) {
                        break;
                    }
                    if (!remover.expire(table, entry, now)) {
                        failed++;
                    } else if (++expired % batch == 0 && clock.nanos() >= end) {
                        return false;
                    }
                }
                if (expired == before && clock.nanos() >= end) {
                    return false;
                }
            }
            // Removals may have shrunk the segment into a new one.
            cursor = table.segmentAt(cursor) == segment ? segment.end() : cursor;
        }
        return true;
    }

    /** What is left when time has run out is known only from a sample. */
    private double sampleStale(long now, int samples) {
        LongSupplier random = ThreadLocalRandom.current()::nextLong;
        int[] position = new int[1];
        int stale = 0;
        for (int i = 0; i < samples; i++) {
            Segment segment = expiring.drawAny(random);
            Entry entry = segment != null && segment.sample(true, false, random, 1, position) > 0
                    ? segment.at(position[0])
                    : null;
            stale += entry != null && entry.deadline() < now ? 1 : 0;
        }
        return (double) stale / samples;
    }

    /** A moving average of the share of entries with a deadline that a cycle found expired. */
    public double staleRatio() {
        return staleRatio;
    }

    public long nanosSpent() {
        return nanosSpent.get();
    }

    public long timeCapReached() {
        return timeCapReached.get();
    }
}
