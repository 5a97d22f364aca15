package dev.keyspace.internal.concurrent;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The frequent counts of one cache.
 *
 * <p>An atomic increment would be a large part of a hit. So a thread claims the lane that its id points to, and adds
 * to fields that only it writes. A lane passes, counts and all, to another thread once its owner has ended. A thread
 * that finds its lane taken uses a striped adder. This is not a thread-local, so that threads keep nothing of a closed
 * keyspace alive.
 */
public final class CacheCounters {
    public static final int HITS = 0;
    public static final int MISSES = 1;
    public static final int PUTS = 2;
    public static final int EVICTED = 3;

    public static final int EXPIRED = 4;

    private static final int KINDS = 5;
    private static final int LANES = 256;
    private static final int LONGEST_RUN = 31;
    private static final long BUSY_NANOS = 20_000;

    /** Lanes take up to 40 KB, so only this many caches of a keyspace have them. */
    private static final int CACHES_WITH_LANES = 256;

    private static final VarHandle LANE = MethodHandles.arrayElementVarHandle(Lane[].class);
    private static final VarHandle OWNER = VarHandles.field(MethodHandles.lookup(), Lane.class, "owner", Thread.class);
    private static final @Nullable Lane[] NO_LANES = new Lane[1];

    private final @Nullable Lane[] lanes;
    private final LongAdder[] fallback =
            Stream.generate(LongAdder::new).limit(KINDS).toArray(LongAdder[]::new);

    private final DoubleAdder fallbackMicros = new DoubleAdder();

    /** Padded on both sides, so that it shares a cache line with no other object's fields. */
    @SuppressWarnings("unused")
    private static final class Lane {
        long before1, before2, before3, before4, before5, before6;
        long hits;
        long misses;
        long puts;
        long evicted;
        long expired;
        double savedMicros;
        long clockReadAt;
        int unreadHits;
        int run;
        long after1, after2, after3, after4;

        @Nullable
        Thread owner;

        /** Callers pass a constant, so this compiles to one addition. */
        void increment(int kind) {
            switch (kind) {
                case HITS -> hits++;
                case MISSES -> misses++;
                case PUTS -> puts++;
                case EVICTED -> evicted++;
                default -> expired++;
            }
        }

        long get(int kind) {
            return switch (kind) {
                case HITS -> hits;
                case MISSES -> misses;
                case PUTS -> puts;
                case EVICTED -> evicted;
                default -> expired;
            };
        }
    }

    /** {@code cache} is the number of caches that were made before this one. */
    public CacheCounters(int cache) {
        this.lanes = cache < CACHES_WITH_LANES ? new Lane[LANES] : NO_LANES;
    }

    public void increment(int kind) {
        Lane lane = ownLane();
        if (lane != null) {
            lane.increment(kind);
        } else {
            fallback[kind].increment();
        }
    }

    /** Counts a hit that has saved this much time. */
    public void hit(float micros) {
        Lane lane = ownLane();
        if (lane != null) {
            lane.hits++;
            lane.savedMicros += micros;
        } else {
            fallback[HITS].increment();
            fallbackMicros.add(micros);
        }
    }

    /**
     * Whether the calling thread's hit may go without a reading of the clock. If not, the caller reads it and tells
     * {@link #onClockRead}.
     */
    public boolean maySkipClock() {
        Lane lane = ownLane();
        return lane != null && --lane.unreadHits >= 0;
    }

    /** Lets a thread skip its next readings if its hits come so fast that the readings would slow it down. */
    public void onClockRead(long nanos) {
        Lane lane = ownLane();
        if (lane != null) {
            lane.run = nanos - lane.clockReadAt < BUSY_NANOS ? Math.min(LONGEST_RUN, 2 * lane.run + 1) : 0;
            lane.unreadHits = lane.run;
            lane.clockReadAt = nanos;
        }
    }

    private @Nullable Lane ownLane() {
        Thread thread = Thread.currentThread();
        @Nullable Lane[] all = lanes;
        Lane lane = all[(int) thread.getId() & (all.length - 1)];
        return lane != null && lane.owner == thread ? lane : claim(thread);
    }

    private @Nullable Lane claim(Thread thread) {
        int place = (int) thread.getId() & (lanes.length - 1);
        if (lanes != NO_LANES && lanes[place] == null) {
            LANE.compareAndSet(lanes, place, (Lane) null, new Lane());
        }
        Lane lane = lanes[place];
        return lane != null && takeOver(lane, thread) ? lane : null;
    }

    /** Seeing that the owner has ended also makes its counts visible. */
    private static boolean takeOver(Lane lane, @Nullable Thread newOwner) {
        Thread owner = (Thread) OWNER.getVolatile(lane);
        return (owner == null || !owner.isAlive()) && OWNER.compareAndSet(lane, owner, newOwner);
    }

    public long sum(int kind) {
        long sum = fallback[kind].sum();
        for (int place = 0; place < lanes.length; place++) {
            Lane lane = (Lane) LANE.getVolatile(lanes, place);
            sum += lane == null ? 0 : lane.get(kind);
        }
        return sum;
    }

    public double savedMicros() {
        double sum = fallbackMicros.sum();
        for (int place = 0; place < lanes.length; place++) {
            Lane lane = (Lane) LANE.getVolatile(lanes, place);
            sum += lane == null ? 0 : lane.savedMicros;
        }
        return sum;
    }

    /** Lets go of threads that have ended, and with them of their context class loaders. */
    public void releaseEndedThreads() {
        for (Lane lane : lanes) {
            if (lane != null && lane.owner != null) {
                takeOver(lane, null);
            }
        }
    }
}
