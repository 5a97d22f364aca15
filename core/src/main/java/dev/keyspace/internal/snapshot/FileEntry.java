package dev.keyspace.internal.snapshot;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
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
        byte @Nullable [] value,
        List<String> tags) {
    static final int RANKS = 128;

    private static final int FIXED_BYTES = 46;

    /** At most this many bytes. */
    int length() {
        return FIXED_BYTES
                + key.length
                + (value == null ? 0 : value.length)
                + Integer.BYTES
                + tags.stream()
                        .mapToInt(tag -> Integer.BYTES + Character.BYTES * tag.length())
                        .sum();
    }

    void write(ByteBuffer out, boolean withTags) {
        out.put((byte) rank).putInt(size).put((byte) state).putInt(idleTenths).putInt(ageTicks);
        out.putLong(writeDeadline).putLong(deadline).putLong(writtenAt);
        out.putInt(key.length).put(key).putInt(value == null ? -1 : value.length);
        if (value != null) {
            out.put(value);
        }
        if (withTags) {
            out.putInt(tags.size());
            tags.forEach(tag -> putText(out, tag));
        }
    }

    static FileEntry read(ByteBuffer in, boolean withTags) {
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
                bytesOrNull(in, in.getInt()),
                withTags ? texts(in) : List.of());
    }

    static void putText(ByteBuffer out, String text) {
        out.putInt(text.length());
        text.chars().forEach(c -> out.putChar((char) c));
    }

    static String text(ByteBuffer in) {
        return ByteBuffer.wrap(bytes(in, Character.BYTES * in.getInt()))
                .asCharBuffer()
                .toString();
    }

    private static List<String> texts(ByteBuffer in) {
        List<String> texts = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) {
            texts.add(text(in));
        }
        return List.copyOf(texts);
    }

    private static byte[] bytes(ByteBuffer in, int length) {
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
