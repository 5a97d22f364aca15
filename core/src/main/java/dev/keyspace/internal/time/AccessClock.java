package dev.keyspace.internal.time;

import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;

/**
 * The current {@link Stamp}. A <em>tick</em> is one step of its logical time.
 *
 * <p>Reads never advance it, so a read-heavy load shares this cache line without contention and seldom rewrites an
 * entry's stamp. Writes advance it about {@link #TICKS_PER_TURNOVER} times while as many entries are written as the
 * keyspace holds: on every write in a small keyspace, and rarely in a large one.
 */
public final class AccessClock {
    public static final int TICKS_PER_TURNOVER = 512;

    private static final int RESCALE_EVERY = 32;
    private static final int TENTHS_PER_SECOND = 10;
    private static final VarHandle NOW = VarHandles.field(MethodHandles.lookup(), "now", long.class);

    private final Clock clock;
    private final LongSupplier random;
    private final LongSupplier entries;
    private volatile long now;
    private volatile long tenths;

    private volatile long tickChance = Long.MAX_VALUE;

    public AccessClock(Clock clock, LongSupplier random, LongSupplier entries) {
        this.clock = clock;
        this.random = random;
        this.entries = entries;
    }

    public long now() {
        return now;
    }

    /** Makes every stamp count as {@link Stamp#isBehind behind}, for a policy that must see each hit. */
    public void markEveryHit(boolean every) {
        update(stamp -> Stamp.withState(stamp, every ? 1 : 0));
    }

    private long update(LongUnaryOperator change) {
        while (true) {
            long before = now;
            long after = change.applyAsLong(before);
            if (NOW.compareAndSet(this, before, after)) {
                return after;
            }
        }
    }

    /** The real-time part of {@link #now}, without wrap-around. */
    public long tenths() {
        return tenths;
    }

    /** Counts a write, and returns whether the clock ticked. */
    public boolean onWrite() {
        // A draw instead of a shared counter, which every writer would have to update.
        if (random.getAsLong() >>> 1 > tickChance) {
            return false;
        }
        if (Stamp.ticks(advance(1)) % RESCALE_EVERY == 0) {
            rescale();
        }
        return true;
    }

    /** The chance that a write ticks among this many entries, as a bound on 63 random bits. */
    public static long tickChance(long entries) {
        return entries <= TICKS_PER_TURNOVER ? Long.MAX_VALUE : Long.MAX_VALUE / entries * TICKS_PER_TURNOVER;
    }

    public long advance(int ticks) {
        return update(stamp -> Stamp.later(stamp, ticks));
    }

    /**
     * Catches up with real time. Each step makes readers rewrite stamps, so the steps are whole seconds, except under a
     * policy that marks every hit anyway.
     */
    public void catchUp() {
        long exact = clock.millis() / Stamp.MILLIS_PER_TENTH;
        long current = Stamp.state(now) == 0 ? exact - exact % TENTHS_PER_SECOND : exact;
        if (current > tenths) {
            tenths = current;
            update(stamp -> Stamp.of(current, Stamp.ticks(stamp)) | Stamp.state(stamp));
            rescale();
        }
    }

    private void rescale() {
        tickChance = tickChance(entries.getAsLong());
    }
}
