package dev.keyspace.internal.snapshot;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;

/** Packs entries into checksummed blocks, each of one cache. */
final class BlockWriter {
    private static final int BLOCK_BYTES = 1 << 16;

    private final WritableByteChannel out;

    /** Starts each block. It is random, so that no cached value can pose as a block after a damaged one. */
    private final long marker;

    private ByteBuffer block = ByteBuffer.allocate(BLOCK_BYTES);
    private final boolean withTags;
    private int prefix;
    private long entries;

    BlockWriter(WritableByteChannel out, long savedAt, long marker, boolean withTags) throws IOException {
        this.withTags = withTags;
        this.out = out;
        this.marker = marker;
        ByteBuffer header = ByteBuffer.allocate(FileFormat.HEADER_BYTES);
        writeChecked(header.putLong(FileFormat.MAGIC)
                .putInt(withTags ? FileFormat.VERSION : 1)
                .putLong(savedAt)
                .putLong(marker));
    }

    void startCache(String name, long ttl) throws IOException {
        flush();
        FileEntry.putText(block.clear().put(FileFormat.ENTRIES).putLong(ttl), name);
        prefix = block.position();
    }

    void add(FileEntry entry) throws IOException {
        if (!withTags && !entry.tags().isEmpty()) {
            // The keyspace got its first tags while this save was running.
            return;
        }
        if (block.position() + entry.length() > BLOCK_BYTES) {
            flush();
        }
        if (entry.length() > block.remaining()) {
            block = ByteBuffer.allocate(prefix + entry.length()).put(block.flip());
        }
        entry.write(block, withTags);
        entries++;
    }

    /** Ends the file with the number of its entries, and returns that. */
    long finish() throws IOException {
        flush();
        writeBlock(block.clear().put(FileFormat.END).putLong(entries));
        return entries;
    }

    private void flush() throws IOException {
        if (block.position() > prefix) {
            writeBlock(block);
            block.clear().position(prefix);
        }
    }

    private void writeBlock(ByteBuffer payload) throws IOException {
        int length = payload.position();
        writeChecked(ByteBuffer.allocate(FileFormat.BLOCK_HEADER_BYTES)
                .putLong(marker)
                .putInt(length)
                .putInt(FileFormat.checksum(payload, length)));
        write(payload);
    }

    private void writeChecked(ByteBuffer header) throws IOException {
        write(header.putInt(FileFormat.checksum(header, header.position())));
    }

    private void write(ByteBuffer bytes) throws IOException {
        for (bytes.flip(); bytes.hasRemaining(); ) {
            out.write(bytes);
        }
    }
}
