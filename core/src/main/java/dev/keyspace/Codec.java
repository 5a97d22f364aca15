package dev.keyspace;

import org.jspecify.annotations.Nullable;

/**
 * Turns keys and values into bytes and back, for serialized caches, snapshots and the shared tier. It is called from
 * many threads at once. Bytes outlive the process, so they may have been written by another version of the application.
 */
public interface Codec {
    /** Throws an unchecked exception, which says why, for an object that {@link #decode} could not give back. */
    byte[] encode(@Nullable Object value);

    /** Throws an unchecked exception, rather than return a wrong object, for bytes that it cannot read. */
    @Nullable
    Object decode(byte[] bytes);
}
