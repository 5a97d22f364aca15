package dev.keyspace.internal.table;

import dev.keyspace.internal.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A set of segments, each with a time, as a binary heap with the earliest first. Each segment knows its place.
 *
 * <p>A change makes no call once it has begun, so not even a stack overflow leaves it half done.
 */
final class SegmentHeap {
    /** The heaps that a segment can be on: two for the keyspace, and two for a cache with a cap or a reserve. */
    static final int KINDS = 4;

    /** Counts the segments that others have replaced. Threads race on it, which at worst moves a sampler's rebuild a little. */
    int retirements;

    private final int kind;
    private @Nullable Segment[] segments = {};
    private long[] times = {};
    private volatile int size;
    private volatile long earliest = Clock.NEVER;

    SegmentHeap(int kind) {
        this.kind = kind;
    }

    int size() {
        return size;
    }

    long earliest() {
        return earliest;
    }

    /** Adds a segment or changes its time. The time "never" takes it off. */
    synchronized void put(Segment segment, long time) {
        int count = size;
        if (count == segments.length) {
            times = Arrays.copyOf(times, 2 * count + 1);
            segments = Arrays.copyOf(segments, 2 * count + 1);
        }
        @Nullable Segment[] heap = segments;
        int at = segment.places[kind] - 1;
        Segment moving = segment;
        long when = time;
        if (time != Clock.NEVER) {
            at = at < 0 ? count++ : at;
        } else if (at >= 0) {
            segment.places[kind] = 0;
            moving = heap[--count];
            when = times[count];
            heap[count] = null;
        }
        while (moving != null && at >= 0 && at < count) {
            int child = 2 * at + 1;
            child += child + 1 < count && times[child + 1] < times[child] ? 1 : 0;
            int next = at > 0 && times[(at - 1) / 2] > when
                    ? (at - 1) / 2
                    : child < count && times[child] < when ? child : at;
            Segment placed = next == at ? moving : heap[next];
            times[at] = next == at ? when : times[next];
            heap[at] = placed;
            if (placed != null) {
                placed.places[kind] = at + 1;
            }
            at = next == at ? -1 : next;
        }
        size = count;
        earliest = count == 0 ? Clock.NEVER : times[0];
    }

    synchronized List<Segment> all() {
        return Arrays.asList(Arrays.copyOf(segments, size));
    }

    /** Up to {@code most} of the segments whose time is before {@code now}, with the earliest first. */
    synchronized List<Segment> before(long now, int most) {
        List<Segment> found = new ArrayList<>();
        if (earliest < now) {
            found.add(segments[0]);
        }
        for (int i = 0; i < found.size(); i++) {
            int child = 2 * found.get(i).places[kind] - 1;
            for (int at = child; at <= child + 1 && at < size && found.size() < most; at++) {
                if (times[at] < now) {
                    found.add(segments[at]);
                }
            }
        }
        return found;
    }
}
