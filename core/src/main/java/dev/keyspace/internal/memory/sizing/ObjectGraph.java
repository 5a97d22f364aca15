package dev.keyspace.internal.memory.sizing;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a walk met: how many bytes, where it stopped, and if it was traced, which object led to which. */
public final class ObjectGraph {
    private final long bytes;
    private final List<Object> stops;
    private final int count;
    private final Object[] objects;
    private final int @Nullable [] parents;
    private final long @Nullable [] below;
    private final BitSet customSized;

    ObjectGraph(
            long bytes,
            List<Object> stops,
            int count,
            Object[] objects,
            int @Nullable [] parents,
            long @Nullable [] sizes,
            BitSet customSized) {
        this.bytes = bytes;
        this.stops = stops;
        this.count = count;
        this.objects = objects;
        this.parents = parents;
        this.below = sizes;
        this.customSized = customSized;
        for (int place = count - 1; parents != null && sizes != null && place >= 0; place--) {
            if (parents[place] >= 0) {
                sizes[parents[place]] += sizes[place];
            }
        }
    }

    /** As from {@link DeepSizer#sizeOf}, without what lies behind the stops. */
    public long bytes() {
        return bytes;
    }

    /** The objects at which the walk was told to stop. */
    public List<Object> stops() {
        return stops;
    }

    /** Objects have places from 0 on, breadth first. */
    public int count() {
        return count;
    }

    public Object object(int place) {
        return objects[place];
    }

    /** The place of the object that led to this one, or -1 for a root. */
    public int parent(int place) {
        return requireNonNull(parents)[place];
    }

    /** The bytes of an object and of all that it led to. */
    public long bytesBelow(int place) {
        return requireNonNull(below)[place];
    }

    /** Whether the application's sizer gave this object's size. */
    public boolean isCustomSized(int place) {
        return customSized.get(place);
    }
}
