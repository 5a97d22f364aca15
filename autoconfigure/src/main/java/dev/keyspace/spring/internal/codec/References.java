package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.util.MapReferenceResolver;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps shared objects shared and cycles closed. A cycle that leads back to a record, an array or an immutable
 * collection is refused: that object does not exist until its parts do, so the reference would come back as null.
 */
final class References extends MapReferenceResolver {
    private static final int KEPT_CAPACITY = 64;

    private final List<Object> unfinished = new ArrayList<>();

    /** The sets and maps that were filled after a reference back, whose elements may have been incomplete. */
    private final List<Runnable> refills = new ArrayList<>();

    private boolean referredBack;

    References() {
        super(KEPT_CAPACITY);
    }

    int open(@Nullable Object builtLast) {
        int size = unfinished.size();
        if (builtLast != null) {
            unfinished.add(builtLast);
        }
        return size;
    }

    void close(int size) {
        if (unfinished.size() > size) {
            unfinished.remove(size);
        }
    }

    @Override
    public int getWrittenId(Object object) {
        int id = super.getWrittenId(object);
        if (id != -1 && unfinished.stream().anyMatch(each -> each == object)) {
            throw new IllegalArgumentException(
                    "a cycle leads back to a " + object.getClass().getName() + ", which cannot be rebuilt");
        }
        return id;
    }

    @Override
    @SuppressWarnings("rawtypes") // Kryo's method takes a raw class.
    public Object getReadObject(Class type, int id) {
        referredBack |= type != String.class;
        return super.getReadObject(type, id);
    }

    void fill(Object container, List<Object> parts) {
        if (!referredBack || !(container instanceof Set || container instanceof Map)) {
            Container.fill(container, parts);
            return;
        }
        Runnable refill = () -> {
            if (container instanceof Map<?, ?> map) {
                map.clear();
            } else {
                ((Set<?>) container).clear();
            }
            Container.fill(container, parts);
        };
        refills.add(refill);
        try {
            Container.fill(container, parts);
        } catch (NullPointerException hashOfIncompleteElement) {
            return;
        }
    }

    /** Hashes elements again, now that the whole value has been read. */
    void complete() {
        refills.forEach(Runnable::run);
    }

    @Override
    public void reset() {
        super.reset();
        refills.clear();
        referredBack = false;
        unfinished.clear();
    }
}
