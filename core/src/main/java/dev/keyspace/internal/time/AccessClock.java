package dev.keyspace.internal.time;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * The current {@link Stamp}.
 *
 * <p>Reads never advance it, so a read-heavy load shares this cache line without contention and seldom rewrites an
 * entry's stamp. Writes advance it about {@link #TICKS_PER_TURNOVER} times while as many entries are written as the
 * keyspace holds: on every write in a small keyspace, and rarely in a large one.
 */
public final class AccessClock {
    public static final int TICKS_PER_TURNOVER = 512;

    private static final int TICKS_PER_CAPPED_TURNOVER = 64;
    private static final int RESCALE_EVERY = 32;

    private final AtomicLong now = new AtomicLong();
    private final Clock clock;
    private final LongSupplier random;
    private final LongSupplier entries;
    private volatile long tenths;
    private volatile long scale;
    private volatile long tickChance = Long.MAX_VALUE;

    public AccessClock(Clock clock, LongSupplier random, LongSupplier entries) {
        this.clock = clock;
        this.random = random;
        this.entries = entries;
    }

    public long now() {
        return now.get();
    }

    /** The real-time part of {@link #now}, without wrap-around. */
    public long tenths() {
        return tenths;
    }

    /** A recent count of the entries in the keyspace. */
    public long entries() {
        return scale;
    }

    /**
     * Counts a write, and returns whether the clock ticked. A cache that is full at {@code cappedAt} entries turns over
     * sooner than the keyspace, and its writes tick often enough to order its own entries; others pass 0.
     */
    public boolean onWrite(long cappedAt) {
        long chance = cappedAt == 0 ? tickChance : Math.max(tickChance, chance(TICKS_PER_CAPPED_TURNOVER, cappedAt));
        // A draw instead of a shared counter, which every writer would have to update.
        if (random.getAsLong() >>> 1 > chance) {
            return false;
        }
        if (Stamp.ticks(advance(1)) % RESCALE_EVERY == 0) {
            rescale();
        }
        return true;
    }

    private static long chance(int ticks, long writes) {
        return writes <= ticks ? Long.MAX_VALUE : Long.MAX_VALUE / writes * ticks;
    }

    public long advance(int ticks) {
        return now.updateAndGet(stamp -> Stamp.of(stamp >>> 32, Stamp.ticks(stamp) + ticks));
    }

    /** Catches up with real time. */
    public void tick() {
        long current = clock.millis() / Stamp.MILLIS_PER_TENTH;
        if (current != tenths) {
            tenths = current;
            now.updateAndGet(stamp -> Stamp.of(current, Stamp.ticks(stamp)));
            rescale();
        }
    }

    private void rescale() {
        long count = entries.getAsLong();
        scale = count;
        tickChance = chance(TICKS_PER_TURNOVER, count);
    }
}
