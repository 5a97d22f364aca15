package dev.keyspace;

import dev.keyspace.internal.engine.Fresh;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.time.Clock;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Gives the values of one cache, masked: the stored objects themselves, or with a codec a new copy each time. */
final class Reads {
    final LongAdder unreadable = new LongAdder();

    private final Store store;
    private final @Nullable Codec codec;
    private final Warnings warnings;

    Reads(Store store, @Nullable Codec codec, Clock clock) {
        this.store = store;
        this.codec = codec;
        this.warnings = new Warnings(clock);
    }

    /** The value or null, counted as a hit or a miss. */
    @Nullable
    Object get(Object key) {
        return codec == null ? store.get(key) : getCopy(key);
    }

    /** Decodes before the read is counted, so that an unreadable entry counts as a miss. */
    private @Nullable Object getCopy(Object key) {
        Object seen = store.peek(key);
        Object value = read(key, seen);
        Object stored = store.get(key);
        return stored == seen ? value : read(key, stored);
    }

    @Nullable
    Object peek(Object key) {
        return read(key, store.peek(key));
    }

    /** The value of what is stored. If that is unreadable, it is removed and the result is null. */
    @Nullable
    Object read(Object key, @Nullable Object stored) {
        Object value = stored == null ? null : decode(stored);
        if (value == null && stored != null) {
            store.writer.discardIf(key, entry -> entry != null && entry.value() == stored);
        }
        return value;
    }

    /** What one caller of a load gets. */
    Object loaded(Object result) {
        Fresh fresh = (Fresh) result;
        byte[] encoded = fresh.encoded;
        return encoded == null ? fresh.value : Objects.requireNonNullElse(decode(encoded), fresh.value);
    }

    @Nullable
    Object decode(Object stored) {
        if (codec == null || stored == Nulls.NULL) {
            return stored;
        }
        try {
            return Nulls.mask(codec.decode((byte[]) stored));
        } catch (RuntimeException | LinkageError e) {
            unreadable.increment();
            warnings.warn(
                    () -> "An entry of cache " + Text.quote(store.name) + " is unreadable, and counts as a miss: " + e,
                    null);
            return null;
        }
    }
}
