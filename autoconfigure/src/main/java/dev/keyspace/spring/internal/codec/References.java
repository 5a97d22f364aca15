package dev.keyspace.spring.internal.codec;

import com.esotericsoftware.kryo.util.MapReferenceResolver;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps shared objects shared and cycles closed. A cycle that leads back to a record, an array or an immutable
 * collection is refused: that object does not exist until its parts do, so the reference would come back as null.
 */
final class References extends MapReferenceResolver {
    private static final int KEPT_CAPACITY = 64;

    private final List<Object> unfinished = new ArrayList<>();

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
    public void reset() {
        super.reset();
        unfinished.clear();
    }
}
