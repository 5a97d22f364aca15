package dev.keyspace.internal.memory.sizing;

import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One pass over an object graph, breadth first and without recursion.
 *
 * <p>One list is both the queue and the record of what has been seen. A small graph is searched in it directly, since
 * the first identity hash of an object costs more than comparing a few dozen references.
 */
final class GraphWalk {
    private static final int SEARCHED = 48;

    private final long limit;
    private Object[] objects = new Object[24];
    private int count;
    private int taken;
    private int @Nullable [] index;
    private long bytes;
    private long offered;
    private boolean closedObject;
    private boolean avoidsUnsafeReads;
    private boolean tree;
    private @Nullable Map<Class<?>, String> unseen;

    /** If the walk is traced: for each object, the place of the one that led to it, and its own bytes. */
    private int @Nullable [] parents;

    private long @Nullable [] sizes;

    /** Ends a walk early with a result of {@link DeepSizer}. */
    static final class Stop extends RuntimeException {
        private static final long serialVersionUID = 1;

        final long result;

        Stop(long result) {
            super(null, null, false, false);
            this.result = result;
        }
    }

    GraphWalk(long limit) {
        this.limit = limit;
    }

    /** Must be called before the first visit. */
    void trace() {
        parents = new int[objects.length];
        sizes = new long[objects.length];
    }

    void assumeTree() {
        tree = true;
    }

    void avoidUnsafeReads() {
        avoidsUnsafeReads = true;
    }

    /** Called before an object is read in a way that may change it, which is unsafe while other threads use it. */
    void beforeUnsafeRead() {
        if (avoidsUnsafeReads) {
            throw new Stop(DeepSizer.CHANGING);
        }
    }

    void visit(@Nullable Object object) {
        offered++;
        if (object != null && (tree || isNew(object))) {
            if (count == objects.length) {
                grow();
            }
            if (parents != null) {
                parents[count] = taken - 1;
            }
            objects[count++] = object;
        }
    }

    private void grow() {
        if (count == DeepSizer.MAX_OBJECTS) {
            throw new Stop(DeepSizer.TOO_MANY_OBJECTS);
        }
        objects = Arrays.copyOf(objects, Math.min(count * 2, DeepSizer.MAX_OBJECTS));
        if (parents != null && sizes != null) {
            parents = Arrays.copyOf(parents, objects.length);
            sizes = Arrays.copyOf(sizes, objects.length);
        }
    }

    /** How often {@link #visit} has been called. */
    long offered() {
        return offered;
    }

    @Nullable
    Object next() {
        return taken < count ? objects[taken++] : null;
    }

    void add(long more) {
        if (sizes != null) {
            sizes[taken - 1] = more;
        }
        bytes += Math.min(more, Long.MAX_VALUE / 4);
        if (bytes > limit) {
            throw new Stop(bytes);
        }
    }

    /** Notes a type that holds more than could be seen, and what its user can do about that. */
    void unseen(Class<?> type, String advice) {
        beforeUnsafeRead();
        if (unseen == null) {
            unseen = new LinkedHashMap<>();
        }
        unseen.put(type, advice);
    }

    /** Notes an object of which nothing at all could be seen, although it may be the bulk of the value. */
    void closedObject() {
        closedObject = true;
    }

    boolean hasClosedObject() {
        return closedObject;
    }

    Map<Class<?>, String> unseen() {
        return unseen == null ? Map.of() : unseen;
    }

    boolean isSmall() {
        return count <= SEARCHED;
    }

    /** The place of the object that {@link #next} gave last. */
    int place() {
        return taken - 1;
    }

    ObjectGraph graph(long result, List<Object> stops, BitSet customSized) {
        return new ObjectGraph(result, stops, count, objects, parents, sizes, customSized);
    }

    long limit() {
        return limit;
    }

    long bytes() {
        return bytes;
    }

    private boolean isNew(Object object) {
        if (count >= SEARCHED) {
            return isNewByHash(object);
        }
        Object[] seen = objects;
        for (int i = 0; i < count; i++) {
            if (seen[i] == object) {
                return false;
            }
        }
        return true;
    }

    private boolean isNewByHash(Object object) {
        int[] places = index;
        if (places == null || count * 2 > places.length) {
            places = new int[Integer.highestOneBit(count) * 4];
            index = places;
            for (int i = 0; i < count; i++) {
                claim(places, objects[i], i);
            }
        }
        return claim(places, object, count);
    }

    private boolean claim(int[] places, Object object, int place) {
        int mask = places.length - 1;
        for (int slot = System.identityHashCode(object) & mask; ; slot = (slot + 1) & mask) {
            if (places[slot] == 0) {
                places[slot] = place + 1;
                return true;
            }
            if (objects[places[slot] - 1] == object) {
                return false;
            }
        }
    }
}
