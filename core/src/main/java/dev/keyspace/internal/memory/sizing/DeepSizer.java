package dev.keyspace.internal.memory.sizing;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Adds up the objects that a key and a value reach, each once. It reads fields and calls no application code. */
public final class DeepSizer {
    /** Bounds the time and the scratch memory of one write. */
    public static final int MAX_OBJECTS = 2_000_000;

    public static final long TOO_MANY_OBJECTS = -1;

    /** The result for a collection that another thread kept changing under every attempt to read it. */
    public static final long CHANGING = -2;

    private final LeafSizes leaves;
    private final PlanCache plans;
    private final OpaqueObjects opaqueObjects = new OpaqueObjects();
    private final @Nullable ToLongFunction<Object> custom;

    /** {@code custom} gives the whole size of objects that it knows, and a negative number for others. */
    public DeepSizer(ObjectLayout layout, @Nullable ToLongFunction<Object> custom) {
        this.leaves = new LeafSizes(layout);
        this.plans = new PlanCache(layout, leaves);
        this.custom = custom;
    }

    /** The bytes; or any number above {@code limit} once that is certain; or one of the negative results. */
    public long sizeOf(Object key, @Nullable Object value, long limit) {
        long keyBytes = leaves.sizeOf(key);
        long valueBytes = value == null || value == key ? 0 : leaves.sizeOf(value);
        return keyBytes >= 0 && valueBytes >= 0 ? keyBytes + valueBytes : walk(key, value, new GraphWalk(limit));
    }

    /** Like {@link #sizeOf}, but it counts an object each time that it is reached, and gives up at any estimate. */
    long sizeAsTree(Object key, @Nullable Object value, long limit) {
        GraphWalk walk = new GraphWalk(limit);
        walk.assumeTree();
        walk.avoidUnsafeReads();
        return walk(key, value, walk);
    }

    /** Whether there is nothing to walk, and so nothing that entries could have in common. */
    public boolean isLeaf(@Nullable Object object) {
        return object == null
                || object instanceof String
                || object instanceof byte[]
                || object instanceof Long
                || object instanceof Integer;
    }

    private long walk(Object key, @Nullable Object value, GraphWalk walk) {
        try {
            walk.visit(key);
            walk.visit(value);
            for (Object object = walk.next(); object != null; object = walk.next()) {
                long bytes = leaves.sizeOf(object);
                if (bytes < 0 && custom != null) {
                    bytes = custom.applyAsLong(object);
                }
                walk.add(bytes >= 0 ? bytes : plans.of(object.getClass()).measure(object, walk));
            }
            return opaqueObjects.settle(walk, value);
        } catch (GraphWalk.Stop stop) {
            return stop.result;
        }
    }

    /** Why a graph is wanted. */
    public enum Purpose {
        /** For an entry's size. */
        SIZE,
        /** For an entry's size and its structure. */
        TRACE,
        /** For the size of an entry that other threads may be using. It ends as CHANGING where reading is not safe. */
        CHECK,
        /** For the size and structure of common objects. What cannot be seen there is not worth a warning. */
        COMMON
    }

    /** Like {@link #sizeOf}, but it neither counts nor enters the objects that {@code stopAt} accepts. */
    public ObjectGraph graphOf(List<@Nullable Object> roots, long limit, Predicate<Object> stopAt, Purpose purpose) {
        GraphWalk walk = new GraphWalk(limit);
        List<Object> stops = new ArrayList<>(2);
        BitSet customSized = new BitSet(0);
        if (purpose == Purpose.CHECK) {
            walk.avoidUnsafeReads();
        } else if (purpose != Purpose.SIZE) {
            walk.trace();
        }
        try {
            roots.forEach(walk::visit);
            for (Object object = walk.next(); object != null; object = walk.next()) {
                if (stopAt.test(object)) {
                    stops.add(object);
                    continue;
                }
                long bytes = leaves.sizeOf(object);
                if (bytes < 0 && custom != null) {
                    bytes = custom.applyAsLong(object);
                    customSized.set(walk.place(), bytes >= 0);
                }
                walk.add(bytes >= 0 ? bytes : plans.of(object.getClass()).measure(object, walk));
            }
            return walk.graph(
                    purpose == Purpose.COMMON ? walk.bytes() : opaqueObjects.settle(walk, roots.get(roots.size() - 1)),
                    stops,
                    customSized);
        } catch (GraphWalk.Stop stop) {
            return new ObjectGraph(stop.result, List.of(), 0, new Object[0], null, null, customSized);
        }
    }
}
