package dev.keyspace.internal.table;

import dev.keyspace.internal.time.Clock;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@link Segment} of a hash prefix (extendible hashing, Fagin and others, 1979), and keeps the segments
 * listed in their {@link SegmentSamplers}. It is the superclass of {@link Table} so that a hit follows no further
 * reference.
 */
class Directory {
    static final int MAX_DEPTH = 24;

    /** The number of hash prefixes; a cursor over the table runs from 0 to here. */
    public static final long PREFIXES = 1L << MAX_DEPTH;

    private final SegmentSamplers[] samplerSets;
    private volatile Segment[] directory = {};

    Directory(SegmentSamplers[] samplerSets) {
        this.samplerSets = samplerSets.clone();
    }

    final void start(Segment only) {
        directory = new Segment[] {only};
    }

    static long prefix(long spread) {
        return spread >>> (Long.SIZE - MAX_DEPTH);
    }

    public final Segment segmentAt(long prefix) {
        Segment[] segments = directory;
        Segment segment = segments[(int) ((prefix * segments.length) >>> MAX_DEPTH)];
        VarHandle.acquireFence();
        return segment;
    }

    public final long sum(ToLongFunction<Segment> figure) {
        long sum = 0;
        for (long cursor = 0; cursor < PREFIXES; ) {
            Segment segment = segmentAt(cursor);
            sum += figure.applyAsLong(segment);
            cursor = segment.end();
        }
        return sum;
    }

    /**
     * Puts fresh segments in the place of old ones, which had the {@code dropped} entries too. The caller holds the locks
     * of both, and this releases those of the fresh ones. It does all or nothing.
     */
    final void publish(Segment[] old, Segment[] fresh, Entry... dropped) {
        synchronized (this) {
            Segment[] segments = resized(Math.max(directory.length, 1 << fresh[0].depth));
            // Listed before any writer can reach them.
            for (Segment segment : fresh) {
                relist(segment);
            }
            VarHandle.releaseFence();
            // From here on there is no call, since one could overflow the stack.
            for (Segment segment : fresh) {
                @Nullable TimedEntry[] timed = segment.state.entries;
                for (int i = 0; i < timed.length; i++) {
                    TimedEntry entry = timed[i];
                    if (entry != null) {
                        entry.index = i;
                    }
                }
                segment.state.held = false;
                int first = (int) ((segment.start * segments.length) >>> MAX_DEPTH);
                for (int i = 0; i < segments.length >>> segment.depth; i++) {
                    segments[first + i] = segment;
                }
            }
            directory = segments;
            for (Segment segment : old) {
                segment.state.retired = true;
            }
            for (Entry entry : dropped) {
                entry.value = null;
            }
        }
        for (Segment segment : old) {
            for (SegmentSamplers samplers : samplerSets) {
                samplers.all().retire(segment);
                samplers.expiring().retire(segment);
            }
        }
    }

    final void shrinkDirectory() {
        if (directory.length > 1) {
            synchronized (this) {
                int deepest = 0;
                for (Segment segment : directory) {
                    deepest = Math.max(deepest, segment.depth);
                }
                directory = resized(1 << deepest);
            }
        }
    }

    private Segment[] resized(int length) {
        Segment[] current = directory;
        if (current.length == length) {
            return current;
        }
        Segment[] segments = new Segment[length];
        Arrays.setAll(segments, i -> current[(int) ((long) i * current.length / length)]);
        return segments;
    }

    /** Lists a locked segment that is about to hold an entry with this deadline. */
    final void list(Segment locked, long deadline) {
        if (!locked.state.listed) {
            setListed(locked, true);
        }
        if (deadline < locked.state.due) {
            schedule(locked, deadline);
        }
    }

    /** Lists or unlists a locked segment by what it holds now. */
    final void relist(Segment locked) {
        setListed(locked, locked.count() > 0);
        schedule(locked, locked.state.bound());
    }

    private void setListed(Segment locked, boolean listed) {
        locked.state.listed = false;
        for (SegmentSamplers samplers : samplerSets) {
            samplers.all().heap().put(locked, listed ? 0 : Clock.NEVER);
        }
        locked.state.listed = listed;
    }

    final void schedule(Segment locked, long due) {
        // If this is cut short, the next deadline is listed again.
        locked.state.due = Clock.NEVER;
        for (SegmentSamplers samplers : samplerSets) {
            samplers.expiring().heap().put(locked, due);
        }
        locked.state.due = due;
    }
}
