package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.util.MapReferenceResolver;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Preserves the identity of an object that a value refers to twice, and so preserves cycles. A cycle that leads back to
 * a record, an array or an immutable collection is refused: that object does not exist until its parts do, so the
 * reference would come back as null.
 */
final class BackReferences extends MapReferenceResolver {
    static final int MAX_NESTING = 200;

    private static final int KEPT_CAPACITY = 64;

    /**
     * Bounds the steps of hashing. A few bytes of back references can describe a collection whose hash code never ends.
     */
    private static final long MOST_HASH_STEPS = 20_000_000;

    /** While writing: the objects that are not finished, outermost first, and which of them are built from their parts. */
    private final List<Object> path = new ArrayList<>();

    private final BitSet builtLast = new BitSet();
    private final Set<Class<?>> serialClasses = new HashSet<>();
    private int nesting;
    private boolean cyclic;

    /** While reading: the sets and maps that were filled after a reference back, perhaps with incomplete elements. */
    private final List<Runnable> refills = new ArrayList<>();

    private final List<Object> unrefillable = new ArrayList<>();
    private @Nullable IdentityHashMap<Object, Long> hashSteps;
    private long stepsTaken;
    private boolean referredBack;
    private int lastId;

    BackReferences() {
        super(KEPT_CAPACITY);
    }

    void enter(Object object, boolean fromItsParts) {
        builtLast.set(path.size(), fromItsParts);
        path.add(object);
        if (fromItsParts && ++nesting >= MAX_NESTING) {
            throw new IllegalArgumentException(
                    "its records, arrays or immutable collections are nested more than " + MAX_NESTING + " deep");
        }
    }

    void leave() {
        path.remove(path.size() - 1);
        nesting -= builtLast.get(path.size()) ? 1 : 0;
    }

    void noteSerial(Object object) {
        serialClasses.add(object.getClass());
    }

    /** The classes that the value just written left to Java serialization. */
    Set<Class<?>> serialClasses() {
        return serialClasses;
    }

    boolean isCyclic() {
        return cyclic;
    }

    @Override
    public int getWrittenId(Object object) {
        int id = super.getWrittenId(object);
        for (int depth = 0; id != -1 && !(object instanceof String) && depth < path.size(); depth++) {
            if (path.get(depth) == object && builtLast.get(depth)) {
                Object real = object instanceof WriteReplacements.Serial serial ? serial.object() : object;
                throw new IllegalArgumentException(
                        "a cycle leads back to a " + real.getClass().getName()
                                + ", which cannot be rebuilt. Use a plain class or a mutable collection there");
            }
            cyclic |= path.get(depth) == object;
        }
        return id;
    }

    @Override
    @SuppressWarnings("rawtypes") // Kryo's method takes a raw class.
    public int nextReadId(Class type) {
        lastId = super.nextReadId(type);
        return lastId;
    }

    /** The number of the object whose reading has just begun. */
    int lastId() {
        return lastId;
    }

    @Override
    @SuppressWarnings("rawtypes") // Kryo's method takes a raw class.
    public Object getReadObject(Class type, int id) {
        referredBack |= type != String.class;
        return super.getReadObject(type, id);
    }

    void fill(Object container, List<Object> parts) {
        boolean hashed = container instanceof Set || container instanceof Map;
        if (hashed) {
            checkHashable(parts, container instanceof Map);
        }
        weigh(container, parts);
        if (!referredBack || !hashed) {
            ContainerType.fill(container, parts);
            return;
        }
        refills.add(() -> {
            checkHashable(parts, container instanceof Map);
            if (container instanceof Map<?, ?> map) {
                map.clear();
            } else {
                ((Set<?>) container).clear();
            }
            ContainerType.fill(container, parts);
        });
        try {
            // Filled now too, for a constructor that copies it.
            ContainerType.fill(container, parts);
        } catch (NullPointerException hashOfIncompleteElement) {
            return;
        }
    }

    /** Must be called before the parts are hashed. In a map only every other part, the key, is hashed. */
    void checkHashable(List<Object> parts, boolean pairs) {
        for (int i = 0; hashSteps != null && i < parts.size(); i += pairs ? 2 : 1) {
            checkHashable(parts.get(i));
        }
    }

    void checkHashable(@Nullable Object part) {
        if (hashSteps != null && part != null && isPlainCollection(part)) {
            checkEnds(part, new IdentityHashMap<>());
        }
        stepsTaken += hashSteps == null ? 0 : hashSteps.getOrDefault(part, 0L);
        if (stepsTaken > MOST_HASH_STEPS) {
            throw new IllegalArgumentException("its collections refer to each other too often to be hashed");
        }
    }

    /** Hashing a collection that contains itself would use up the stack. {@code ended} is false along the current path. */
    private void checkEnds(Object collection, IdentityHashMap<Object, Boolean> ended) {
        Boolean before = ended.putIfAbsent(collection, false);
        if (Boolean.FALSE.equals(before)) {
            throw new IllegalArgumentException("a collection that contains itself is hashed");
        }
        if (before == null) {
            Consumer<@Nullable Object> check = part -> {
                stepsTaken++;
                if (part != null && isPlainCollection(part)) {
                    checkEnds(part, ended);
                }
            };
            if (collection instanceof Map<?, ?> map) {
                map.keySet().forEach(check);
                map.values().forEach(check);
            } else {
                ((Collection<?>) collection).forEach(check);
            }
            ended.put(collection, true);
        }
    }

    private static boolean isPlainCollection(Object object) {
        return (object instanceof Collection || object instanceof Map)
                && object.getClass().getName().startsWith("java.util.")
                && !object.getClass().getName().startsWith("java.util.Collections$");
    }

    /** Notes an object that was made from its parts at once, and gives it. */
    <T extends @Nullable Object> T built(T object, List<?> parts) {
        if (referredBack && object != null) {
            weigh(object, parts);
            kept(object);
        }
        return object;
    }

    /** Has a set or a map checked at the end, and gives it. A view is left out, since what it wraps may be lazy. */
    <T extends @Nullable Object> T kept(T object) {
        if ((object instanceof Set || object instanceof Map)
                && !BuiltInAllowList.isLazy(object.getClass())
                && !object.getClass().getName().startsWith("java.util.Collections$")) {
            unrefillable.add(object);
        }
        return object;
    }

    boolean hasReferredBack() {
        return referredBack;
    }

    /** Until a reference back, hashing an object takes no more steps than it has bytes. */
    private void weigh(Object object, List<?> parts) {
        if (referredBack) {
            IdentityHashMap<Object, Long> steps = hashSteps == null ? new IdentityHashMap<>() : hashSteps;
            hashSteps = steps;
            steps.put(
                    object,
                    Math.min(
                            Integer.MAX_VALUE,
                            parts.stream()
                                    .mapToLong(part -> steps.getOrDefault(part, 1L))
                                    .sum()));
        }
    }

    /** Hashes elements again now that they are complete, and checks the sets and maps that cannot be filled again. */
    void complete() {
        refills.forEach(Runnable::run);
        for (Object container : unrefillable) {
            boolean whole = container instanceof Map<?, ?> map
                    ? map.entrySet().stream().allMatch(entry -> map.containsKey(entry.getKey()))
                    : ((Set<?>) container).stream().allMatch(((Set<?>) container)::contains);
            if (!whole) {
                throw new IllegalArgumentException(
                        "a cycle passes through a " + container.getClass().getName()
                                + " whose elements are hashed before they are complete. Use a HashSet or a HashMap there");
            }
        }
    }

    @Override
    public void reset() {
        super.reset();
        path.clear();
        serialClasses.clear();
        refills.clear();
        unrefillable.clear();
        nesting = 0;
        stepsTaken = 0;
        hashSteps = null;
        cyclic = false;
        referredBack = false;
    }
}
