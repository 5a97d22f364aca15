package dev.keyspace.internal.stats;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Per-thread storage for the {@link Counter counters} of one keyspace.
 *
 * <p>An atomic increment would be a large part of a hit. So a thread claims the lane that its id points to, and adds
 * to an array that only it writes. A lane passes, counts and all, to another thread once its owner has ended. This is
 * not a thread-local, so that threads keep nothing of a closed keyspace alive.
 */
public final class Lanes {
    private static final int LANES = 256;
    /** Bounds a lane at 32 KB; later counters are shared by all threads. */
    private static final int MAX_COUNTERS = 4096;
    /** Unused longs at both ends of an array, against false sharing. */
    private static final int PADDING = 8;

    private static final VarHandle COUNT = MethodHandles.arrayElementVarHandle(long[].class);
    private static final VarHandle LANE = MethodHandles.arrayElementVarHandle(Lane[].class);

    private final @Nullable Lane[] lanes = new Lane[LANES];
    private final AtomicInteger counters = new AtomicInteger(PADDING);

    private static final class Lane {
        final @Nullable Thread owner;
        final long[] counts;

        Lane(@Nullable Thread owner, long[] counts) {
            this.owner = owner;
            this.counts = counts;
        }

        boolean isFree() {
            return owner == null || !owner.isAlive();
        }
    }

    public Counter newCounter() {
        return new Counter(this, counters.getAndIncrement());
    }

    /** Adds one in the calling thread's lane, or returns false if it cannot have one. */
    boolean increment(int index) {
        Thread thread = Thread.currentThread();
        Lane lane = lanes[(int) thread.getId() & (LANES - 1)];
        if (lane != null && lane.owner == thread && index < lane.counts.length - PADDING) {
            COUNT.setOpaque(lane.counts, index, lane.counts[index] + 1);
            return true;
        }
        return index < MAX_COUNTERS && claim(thread, index);
    }

    private boolean claim(Thread thread, int index) {
        int place = (int) thread.getId() & (LANES - 1);
        Lane lane = (Lane) LANE.getVolatile(lanes, place);
        if (lane != null && lane.owner != thread && !lane.isFree()) {
            return false;
        }
        long[] counts = lane == null ? new long[0] : lane.counts;
        if (index >= counts.length - PADDING) {
            counts = Arrays.copyOf(counts, Math.min(index * 2, MAX_COUNTERS) + PADDING);
        }
        if (!LANE.compareAndSet(lanes, place, lane, new Lane(thread, counts))) {
            return false;
        }
        COUNT.setOpaque(counts, index, counts[index] + 1);
        return true;
    }

    long sum(int index) {
        long sum = 0;
        for (int place = 0; place < LANES; place++) {
            Lane lane = (Lane) LANE.getVolatile(lanes, place);
            if (lane != null && index < lane.counts.length) {
                sum += (long) COUNT.getOpaque(lane.counts, index);
            }
        }
        return sum;
    }

    /** Lets go of threads that have ended, and with them of their context class loaders. */
    public void releaseEndedThreads() {
        for (int place = 0; place < LANES; place++) {
            Lane lane = (Lane) LANE.getVolatile(lanes, place);
            if (lane != null && lane.owner != null && lane.isFree()) {
                LANE.compareAndSet(lanes, place, lane, new Lane(null, lane.counts));
            }
        }
    }
}
