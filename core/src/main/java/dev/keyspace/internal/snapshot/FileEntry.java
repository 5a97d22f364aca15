package dev.keyspace.internal.snapshot;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One entry in the file. Times are in milliseconds from the moment in the file's header, and {@code rank} places the
 * entry among all from 0, the most valuable, up.
 */
@SuppressWarnings("ArrayRecordComponent")
record FileEntry(
        int rank,
        int size,
        int state,
        int idleTenths,
        int ageTicks,
        long writeDeadline,
        long deadline,
        long writtenAt,
        byte[] key,
        byte @Nullable [] value) {
    static final int RANKS = 128;

    private static final int FIXED_BYTES = 46;

    int length() {
        return FIXED_BYTES + key.length + (value == null ? 0 : value.length);
    }

    void write(ByteBuffer out) {
        out.put((byte) rank).putInt(size).put((byte) state).putInt(idleTenths).putInt(ageTicks);
        out.putLong(writeDeadline).putLong(deadline).putLong(writtenAt);
        out.putInt(key.length).put(key).putInt(value == null ? -1 : value.length);
        if (value != null) {
            out.put(value);
        }
    }

    static FileEntry read(ByteBuffer in) {
        return new FileEntry(
                in.get() & (RANKS - 1),
                in.getInt(),
                in.get() & 0xFF,
                in.getInt(),
                in.getInt(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                bytes(in, in.getInt()),
                bytesOrNull(in, in.getInt()));
    }

    static byte[] bytes(ByteBuffer in, int length) {
        if (length < 0 || length > in.remaining()) {
            throw new BufferUnderflowException();
        }
        byte[] bytes = new byte[length];
        in.get(bytes);
        return bytes;
    }

    private static byte @Nullable [] bytesOrNull(ByteBuffer in, int length) {
        return length == -1 ? null : bytes(in, length);
    }
}
