package dev.keyspace.internal.cache;

import dev.keyspace.Codec;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.snapshot.EncodingCheck;
import dev.keyspace.internal.spi.LocalValue;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.internal.store.Nulls;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns one cache's values into what its store holds, and back. */
final class ValueEncoder {
    private final String cache;
    private final @Nullable Codec codec;
    private final LongAdder unreadable = new LongAdder();
    private final Warnings warnings;
    private volatile @Nullable EncodingCheck check;

    /** Without a codec, values are kept by reference. */
    ValueEncoder(String cache, @Nullable Codec codec, Clock clock) {
        this.cache = cache;
        this.codec = codec;
        this.warnings = new Warnings(clock::millis);
    }

    /** Throws what the codec throws. */
    Object encode(Object key, @Nullable Object value) {
        if (value instanceof LocalValue) {
            return value;
        }
        EncodingCheck early = check;
        if (early != null) {
            early.onWrite(key, value);
        }
        return codec == null || value == null ? Nulls.mask(value) : codec.encode(value);
    }

    /** Null, counted and logged, if the bytes are unreadable. */
    Lookup.@Nullable Hit decode(Object stored) {
        try {
            return new Lookup.Hit(
                    codec != null && stored instanceof byte[] bytes ? codec.decode(bytes) : Nulls.unmask(stored));
        } catch (RuntimeException | LinkageError e) {
            unreadable.increment();
            warnings.warn(
                    () -> "An entry of cache " + Text.quote(cache) + " is unreadable, and counts as a miss: " + e,
                    null);
            return null;
        }
    }

    @Nullable
    Object copy(Object stored, @Nullable Object ifUnreadable) {
        Lookup.Hit found = decode(stored);
        return found == null ? ifUnreadable : found.value();
    }

    Supplier<@Nullable Object> freeze(@Nullable Object value) {
        try {
            byte[] bytes = codec == null || value == null ? null : codec.encode(value);
            return () -> bytes == null ? value : copy(bytes, value);
        } catch (RuntimeException | LinkageError refusedWhenWritten) {
            return () -> value;
        }
    }

    void checkWith(Codec snapshotCodec) {
        check = new EncodingCheck(cache, snapshotCodec, codec != null);
    }

    long unreadable() {
        return unreadable.sum();
    }
}
