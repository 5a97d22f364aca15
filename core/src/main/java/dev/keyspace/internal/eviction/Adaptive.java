package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Population;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.SpinLock;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;
import java.util.function.LongSupplier;

/**
 * Evicts the entry with the fewest expected hits per byte and unit of time: the hit density of LHD (Beckmann, Chen and
 * Cidon, NSDI 2018).
 *
 * <p>An entry's {@link ReuseClass} and its age since the last access select a value that {@link HitModel} has learnt.
 * {@link Ghosts} return an evicted key to its class, and show the hits that entries would have had if they had stayed.
 * Ages are in ticks of the access clock, so they are relative to the capacity whatever that is.
 */
public final class Adaptive implements Policy {
    /** The entries and the ghosts that each tick looks at. */
    private static final int CENSUS = 8;

    private static final int TICKS_PER_LESSON = 32;

    /** Beyond this many entries only a sample of hits is recorded, since all readers share the model. */
    private static final int FULLY_OBSERVED = 8_192;

    private final AccessClock clock;
    private final Population population;
    private final LongSupplier random;
    private final HitModel model = new HitModel();
    private final Ghosts ghosts = new Ghosts();
    private final SpinLock learning = new SpinLock();
    private final int[] census = new int[4 * CENSUS];
    private int ticks;

    public Adaptive(AccessClock clock, Population population, LongSupplier random) {
        this.clock = clock;
        this.population = population;
        this.random = random;
    }

    @Override
    public long onInsert(int cache, long id, long now) {
        int ghost = ghosts.take(id);
        return Stamp.withState(
                now,
                ghost == Ghosts.NONE ? ReuseClass.unused(cache) : onHit(Ghosts.state(ghost), Ghosts.age(ghost, now)));
    }

    @Override
    public long onRead(long id, long stamp, long now) {
        // Hits within one tick are one burst, and say little about later ones.
        int age = Stamp.ticksSince(stamp, now);
        return Stamp.withState(now, age == 0 ? Stamp.state(stamp) : onHit(ReuseClass.of(stamp), age));
    }

    /** A write earns no hit, so it only restarts the age. */
    @Override
    public long onOverwrite(long id, long stamp, long now) {
        return Stamp.withState(now, Stamp.state(stamp));
    }

    private int onHit(int state, int age) {
        long bits = random.getAsLong();
        int weight = Integer.highestOneBit((int) (clock.entries() / FULLY_OBSERVED) | 1);
        if (((int) (bits >>> 32) & (weight - 1)) == 0) {
            model.addHits(state, age, weight);
        }
        return ReuseClass.afterHit(state, age, (int) bits);
    }

    @Override
    public void onEvict(long id, long stamp, long now) {
        ghosts.put(id, ReuseClass.of(stamp), Stamp.ticksSince(stamp, now), now);
    }

    /** Counts how much time entries spend in each class and at each age, from a few that stand for all. */
    @Override
    public void onTick(long now) {
        if (!learning.tryLock()) {
            return;
        }
        try {
            ghosts.fit(clock.entries());
            Segment segment = population.drawAny(random);
            if (segment != null) {
                int count = Math.max(1, segment.count());
                double weight = (double) Math.max(clock.entries(), count) / Math.min(CENSUS, count);
                for (int i = segment.sample(false, random, CENSUS, census) - 1; i >= 0; i--) {
                    Entry entry = segment.at(census[i]);
                    if (entry != null) {
                        model.addTime(ReuseClass.of(entry.stamp), Stamp.ticksSince(entry.stamp, now), weight);
                    }
                }
            }
            for (int i = 0; i < CENSUS; i++) {
                int ghost = ghosts.at(random.getAsLong());
                if (ghost != Ghosts.NONE) {
                    model.addTime(Ghosts.state(ghost), Ghosts.age(ghost, now), (double) ghosts.slots() / CENSUS);
                }
            }
            if (++ticks % TICKS_PER_LESSON == 0) {
                model.learn(TICKS_PER_LESSON, clock.entries());
            }
        } finally {
            learning.unlock();
        }
    }

    @Override
    public void tidy() {
        if (learning.tryLock()) {
            try {
                ghosts.fit(clock.entries());
            } finally {
                learning.unlock();
            }
        }
    }

    @Override
    public long score(Entry entry, long now) {
        long stamp = entry.stamp;
        // The bits of positive floats are ordered as the floats are.
        return -Float.floatToRawIntBits(model.density(ReuseClass.of(stamp), Stamp.ticksSince(stamp, now)) / entry.size);
    }

    @Override
    public int frequency(long stamp, long now) {
        return ReuseClass.level(ReuseClass.of(stamp));
    }

    @Override
    public boolean ordersOverwrites() {
        return false;
    }

    @Override
    public boolean judgesNewcomers() {
        return true;
    }

    /** Its good victims are few and scattered, unlike LRU's, so it looks at more entries. */
    @Override
    public int samples(int configured) {
        return Math.min(2 * configured, Eviction.MAX_SAMPLES);
    }

    @Override
    public int bytesPerEntry() {
        return Ghosts.BYTES_PER_ENTRY;
    }
}
