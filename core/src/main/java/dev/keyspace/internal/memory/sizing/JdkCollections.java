package dev.keyspace.internal.memory.sizing;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Collection;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.BiConsumer;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Sizes the JDK's collections and maps by iterating them. Only those in {@link CollectionOverhead} are iterated, because they
 * keep their elements themselves and do not pass calls on to another collection.
 */
final class JdkCollections {
    private static final int ATTEMPTS = 4;

    private final CollectionOverhead overhead;

    private interface Elements {
        /** Visits the elements, or for a map each key and each value. */
        void visit(Object collection, GraphWalk walk) throws Throwable;
    }

    private interface Size {
        int of(Object collection) throws Throwable;
    }

    JdkCollections(ObjectLayout layout) {
        this.overhead = new CollectionOverhead(layout);
    }

    /** Whether this is a view that keeps a larger collection alive, of which only the view's part can be seen. */
    static boolean isPartOfMore(Class<?> type) {
        String name = type.getName();
        return name.endsWith("$SubList")
                || name.endsWith("KeySet")
                || name.endsWith("Values")
                || name.endsWith("ValuesView");
    }

    @Nullable
    SizingPlan contents(Class<?> type) {
        IntToLongFunction inside = overhead.of(type);
        if (inside == null) {
            return null;
        }
        // Map.forEach neither reorders an access-ordered map nor makes it create a view.
        if (Map.class.isAssignableFrom(type)) {
            return plan(
                    inside, 2, map -> ((Map<?, ?>) map).size(), (map, walk) -> ((Map<?, ?>) map).forEach(pairs(walk)));
        }
        Size size = collection -> ((Collection<?>) collection).size();
        if (type.getName().endsWith("EntrySet")) {
            return plan(
                    inside,
                    2,
                    size,
                    (entries, walk) -> ((Collection<?>) entries).forEach(entry -> {
                        walk.visit(((Map.Entry<?, ?>) entry).getKey());
                        walk.visit(((Map.Entry<?, ?>) entry).getValue());
                    }));
        }
        if (Set.class.isAssignableFrom(type)) {
            return plan(
                    inside, 1, size, (set, walk) -> ((Set<?>) set).spliterator().forEachRemaining(walk::visit));
        }
        return plan(inside, 1, size, (list, walk) -> visitAll(((Collection<?>) list).toArray(), walk));
    }

    /** For an application's direct subclass of a JDK collection: calls the JDK's methods, bypassing any override. */
    @Nullable
    SizingPlan inherited(Class<?> subclass) {
        Class<?> base = subclass.getSuperclass();
        IntToLongFunction inside = overhead.of(base);
        if (inside == null) {
            return null;
        }
        try {
            MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(subclass, MethodHandles.lookup());
            MethodHandle count = lookup.findSpecial(base, "size", MethodType.methodType(int.class), subclass);
            Size size = collection -> (int) count.invoke(collection);
            if (Map.class.isAssignableFrom(base)) {
                MethodType signature = MethodType.methodType(void.class, BiConsumer.class);
                MethodHandle forEach = lookup.findSpecial(base, "forEach", signature, subclass);
                return plan(inside, 2, size, (map, walk) -> {
                    forEach.invoke(map, pairs(walk));
                });
            }
            if (Set.class.isAssignableFrom(base)) {
                MethodHandle iterator =
                        lookup.findSpecial(base, "iterator", MethodType.methodType(Iterator.class), subclass);
                return plan(
                        inside,
                        1,
                        size,
                        (set, walk) -> ((Iterator<?>) iterator.invoke(set)).forEachRemaining(walk::visit));
            }
            MethodHandle toArray = lookup.findSpecial(base, "toArray", MethodType.methodType(Object[].class), subclass);
            return plan(inside, 1, size, (list, walk) -> visitAll((Object[]) toArray.invoke(list), walk));
        } catch (ReflectiveOperationException closedModule) {
            return null;
        }
    }

    private static SizingPlan plan(IntToLongFunction inside, int perElement, Size size, Elements elements) {
        return (collection, walk) -> {
            if (collection instanceof WeakHashMap) {
                // Reading it removes the entries whose keys have been collected.
                walk.beforeUnsafeRead();
            }
            for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
                long before = walk.offered();
                boolean whole = tryVisit(elements, collection, walk);
                int seen = (int) ((walk.offered() - before) / perElement);
                // Most maps notice a change only after they have shown every element.
                if (whole || seen >= sizeOrMost(size, collection) * 0.99) {
                    return inside.applyAsLong(seen);
                }
            }
            throw new GraphWalk.Stop(DeepSizer.CHANGING);
        };
    }

    private static boolean tryVisit(Elements elements, Object collection, GraphWalk walk) {
        try {
            elements.visit(collection, walk);
            return true;
        } catch (GraphWalk.Stop | Error e) {
            throw e;
        } catch (Throwable changedMeanwhile) {
            return false;
        }
    }

    private static int sizeOrMost(Size size, Object collection) {
        try {
            return size.of(collection);
        } catch (Throwable changedMeanwhile) {
            return Integer.MAX_VALUE;
        }
    }

    private static BiConsumer<Object, Object> pairs(GraphWalk walk) {
        return (key, value) -> {
            walk.visit(key);
            walk.visit(value);
        };
    }

    private static void visitAll(Object[] elements, GraphWalk walk) {
        for (Object element : elements) {
            walk.visit(element);
        }
    }
}
