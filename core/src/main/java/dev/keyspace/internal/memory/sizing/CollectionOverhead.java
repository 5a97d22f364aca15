package dev.keyspace.internal.memory.sizing;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The arrays and nodes inside each JDK collection, as a function of its size. Spare capacity is not visible, so a
 * collection is taken to have grown from empty, one element at a time.
 */
final class CollectionOverhead {
    private final ObjectLayout layout;
    private final Map<String, IntToLongFunction> byClass = new HashMap<>();

    CollectionOverhead(ObjectLayout layout) {
        this.layout = layout;
        lists();
        queues();
        maps();
    }

    /** The bytes inside a collection of exactly this class, or null if it is none that is safe to iterate. */
    @Nullable
    IntToLongFunction of(Class<?> type) {
        return byClass.get(type.getName());
    }

    private void lists() {
        long lock = layout.object(0, 0);
        put("ArrayList", size -> size == 0 ? 0 : layout.references(size <= 10 ? 10 : size + size / 6));
        put("ArrayList$SubList Arrays$ArrayList", layout::references);
        put("ImmutableCollections$ListN ImmutableCollections$SubList", layout::references);
        put("ImmutableCollections$List12 ImmutableCollections$Set12 ImmutableCollections$Map1", size -> 0);
        put("Collections$SingletonList Collections$SingletonSet Collections$SingletonMap", size -> 0);
        put("ImmutableCollections$SetN", size -> layout.references(2L * size));
        put("ImmutableCollections$MapN", size -> layout.references(4L * size));
        put("Vector Stack", size -> layout.references(doubled(10, size)));
        put("LinkedList", size -> size * layout.object(3, 0));
        put("concurrent.CopyOnWriteArrayList", size -> lock + layout.references(size));
        put("concurrent.CopyOnWriteArraySet", size -> layout.object(2, 0) + lock + layout.references(size));
        put("RegularEnumSet", size -> 0);
        put("JumboEnumSet", size -> layout.array(4, Long.BYTES));
    }

    private void queues() {
        long lock = layout.object(1, 0) + layout.object(3, 4) + layout.object(3, 0);
        put("ArrayDeque", size -> layout.references(Math.max(17, size + size / 4)));
        put("PriorityQueue", size -> layout.references(Math.max(11, size + size / 4)));
        put("concurrent.PriorityBlockingQueue", size -> lock + layout.references(Math.max(11, size + size / 4)));
        put("concurrent.ArrayBlockingQueue", size -> lock + layout.references(size));
        put("concurrent.ConcurrentLinkedQueue", size -> (size + 1) * layout.object(2, 0));
        put("concurrent.LinkedBlockingQueue", size -> 2 * lock + (size + 1) * layout.object(2, 0));
        put("concurrent.ConcurrentLinkedDeque", size -> (size + 1) * layout.object(3, 0));
        put("concurrent.LinkedBlockingDeque", size -> lock + size * layout.object(3, 0));
        put("concurrent.LinkedTransferQueue", size -> (size + 1) * layout.object(3, 1));
    }

    private void maps() {
        IntToLongFunction hashed = size -> buckets(size) + size * layout.object(3, 4);
        IntToLongFunction linked = size -> buckets(size) + size * layout.object(5, 4);
        IntToLongFunction tree = size -> size * layout.object(5, 1);
        // A skip list has about one index node for every two entries.
        IntToLongFunction skipping = size -> (size + 2 + size / 2) * layout.object(3, 0);
        map("HashMap", "HashSet HashMap$KeySet HashMap$Values HashMap$EntrySet", HashMap.class, hashed);
        map(
                "LinkedHashMap",
                "LinkedHashSet LinkedHashMap$LinkedKeySet LinkedHashMap$LinkedValues LinkedHashMap$LinkedEntrySet",
                LinkedHashMap.class,
                linked);
        map("TreeMap", "TreeSet TreeMap$Values TreeMap$EntrySet TreeMap$KeySet", TreeMap.class, tree);
        map(
                "concurrent.ConcurrentHashMap",
                "Properties concurrent.ConcurrentHashMap$KeySetView concurrent.ConcurrentHashMap$ValuesView",
                ConcurrentHashMap.class,
                hashed);
        map(
                "concurrent.ConcurrentSkipListMap",
                "concurrent.ConcurrentSkipListSet",
                ConcurrentSkipListMap.class,
                skipping);
        put("Hashtable", size -> layout.references(doubled(12, size * 4L / 3)) + size * layout.object(3, 4));
        put("IdentityHashMap", size -> layout.references(doubled(64, size * 3L)));
        put("WeakHashMap", size -> buckets(Math.max(1, size)) + layout.object(4, 8) + size * layout.object(6, 4));
        put("EnumMap", size -> layout.references(size + size / 2));
    }

    private void map(String name, String holders, Class<?> type, IntToLongFunction storage) {
        long shallow = layout.shallow(type);
        put(name, storage);
        put(holders, size -> shallow + storage.applyAsLong(size));
    }

    private long buckets(int size) {
        return size == 0 ? 0 : layout.references(doubled(16, (size * 4L + 2) / 3));
    }

    private static long doubled(long initial, long needed) {
        long capacity = initial;
        while (capacity < needed) {
            capacity *= 2;
        }
        return capacity;
    }

    private void put(String names, IntToLongFunction storage) {
        for (String name : names.split(" ", -1)) {
            byClass.put("java.util." + name, storage);
        }
    }
}
