package dev.keyspace.internal.snapshot;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32C;

/** The constants of the file's outer layer: a header, then blocks that can each be checked and found on their own. */
final class FileFormat {
    static final long MAGIC =
            ByteBuffer.wrap("KEYSPACE".getBytes(StandardCharsets.US_ASCII)).getLong();
    /** Version 2 gives each entry its tags. A keyspace without tags writes version 1, which earlier releases can open too. */
    static final int VERSION = 2;

    static final int HEADER_BYTES = 32;
    static final int BLOCK_HEADER_BYTES = 20;
    static final int MAX_ENTRY_BYTES = 32 << 20;
    static final int MAX_BLOCK_BYTES = MAX_ENTRY_BYTES + (1 << 16);
    static final byte ENTRIES = 1;
    static final byte END = 2;

    private FileFormat() {}

    /** The checksum of a buffer's first bytes. */
    static int checksum(ByteBuffer buffer, int length) {
        CRC32C checksum = new CRC32C();
        checksum.update(buffer.duplicate().clear().limit(length));
        return (int) checksum.getValue();
    }
}
