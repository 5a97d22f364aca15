package dev.keyspace.internal.snapshot;

import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import org.jspecify.annotations.Nullable;

/** Reads the intact blocks of a file, and notes the first thing that is wrong with it. */
final class BlockReader {
    private static final int SEARCH_BYTES = 1 << 16;

    private final FileChannel in;
    private final long savedAt;
    private final long marker;
    private final boolean readable;
    private final boolean withTags;
    private @Nullable String fault;

    /** Given each entry, with its cache's name and the TTL that the cache had. */
    interface Visitor {
        void visit(String cache, long ttl, FileEntry entry);
    }

    BlockReader(FileChannel in) throws IOException {
        this.in = in;
        ByteBuffer header = read(0, FileFormat.HEADER_BYTES);
        if (header.limit() < Long.BYTES || header.getLong(0) != FileFormat.MAGIC) {
            fault = "it is not a Keyspace snapshot";
        } else if (header.limit() < FileFormat.HEADER_BYTES) {
            fault = "it is cut short";
        } else if (header.getInt(8) > FileFormat.VERSION) {
            fault = "it has format version " + header.getInt(8) + ", and this release reads up to "
                    + FileFormat.VERSION;
        } else if (!isChecked(header)) {
            fault = "its header is damaged";
        }
        this.readable = fault == null;
        this.withTags = readable && header.getInt(8) >= 2;
        this.savedAt = readable ? header.getLong(12) : 0;
        this.marker = readable ? header.getLong(20) : 0;
    }

    long savedAt() {
        return savedAt;
    }

    @Nullable
    String fault() {
        return fault;
    }

    void forEach(Visitor visitor) throws IOException {
        long entries = 0;
        for (long position = FileFormat.HEADER_BYTES; readable && position < in.size(); ) {
            ByteBuffer payload = block(position);
            if (payload == null) {
                long next = search(position + 1);
                note(
                        next < in.size()
                                ? "it is damaged at byte " + position
                                : "it is cut short or damaged at byte " + position);
                position = next;
                continue;
            }
            position += FileFormat.BLOCK_HEADER_BYTES + payload.limit();
            try {
                if (payload.get() == FileFormat.END) {
                    if (payload.getLong() != entries || position != in.size()) {
                        note("parts of it are missing or have been added");
                    }
                    return;
                }
                entries += visitEntries(payload, visitor);
            } catch (BufferUnderflowException malformed) {
                note("a block before byte " + position + " is malformed");
            }
        }
        note("it is cut short");
    }

    private int visitEntries(ByteBuffer payload, Visitor visitor) {
        long ttl = payload.getLong();
        String cache = FileEntry.text(payload);
        int count = 0;
        for (; payload.hasRemaining(); count++) {
            visitor.visit(cache, ttl, FileEntry.read(payload, withTags));
        }
        return count;
    }

    /** The header has a checksum of its own, so a damaged length is never allocated. */
    private @Nullable ByteBuffer block(long position) throws IOException {
        ByteBuffer header = read(position, FileFormat.BLOCK_HEADER_BYTES);
        if (header.limit() < FileFormat.BLOCK_HEADER_BYTES || header.getLong(0) != marker || !isChecked(header)) {
            return null;
        }
        int length = header.getInt(8);
        long start = position + FileFormat.BLOCK_HEADER_BYTES;
        if (length < 1 || length > FileFormat.MAX_BLOCK_BYTES || length > in.size() - start) {
            return null;
        }
        ByteBuffer payload = read(start, length);
        return FileFormat.checksum(payload, length) == header.getInt(12) ? payload : null;
    }

    /** The position of the next marker, or the end of the file. */
    private long search(long from) throws IOException {
        for (long start = from; start < in.size(); start += SEARCH_BYTES - Long.BYTES) {
            ByteBuffer window = read(start, SEARCH_BYTES);
            for (int i = 0; i + Long.BYTES <= window.limit(); i++) {
                if (window.getLong(i) == marker) {
                    return start + i;
                }
            }
        }
        return in.size();
    }

    private static boolean isChecked(ByteBuffer header) {
        int length = header.limit() - Integer.BYTES;
        return FileFormat.checksum(header, length) == header.getInt(length);
    }

    private ByteBuffer read(long position, int length) throws IOException {
        ByteBuffer buffer = ByteBuffer.allocate(length);
        int read = 0;
        while (read >= 0 && buffer.hasRemaining()) {
            read = in.read(buffer, position + buffer.position());
        }
        return buffer.flip();
    }

    private void note(String problem) {
        fault = fault == null ? problem : fault;
    }
}
