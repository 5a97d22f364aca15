package dev.keyspace.redis.internal.format;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/**
 * What Redis holds under a cache key: a value, or a lease that says a value is being loaded. Both start with a header
 * of kind, version and eight random bytes. A load is stored only if the header that it saw is still there, so any
 * eviction, clear or overwrite in between defeats it (the leases of Nishtala and others, NSDI 2013).
 */
public final class Cell {
    public static final int HEADER_BYTES = 10;

    private static final byte VERSION = '1';

    private Cell() {}

    public static byte[] lease() {
        return start('L', 0).array();
    }

    public static byte[] value(byte[] encoded) {
        return start('V', encoded.length).put(encoded).array();
    }

    public static boolean isLease(byte[] cell) {
        return cell.length == HEADER_BYTES && cell[0] == 'L';
    }

    public static byte[] header(byte[] cell) {
        return Arrays.copyOf(cell, Math.min(cell.length, HEADER_BYTES));
    }

    public static byte[] encoded(byte[] cell) {
        if (cell.length < HEADER_BYTES || cell[0] != 'V' || cell[1] != VERSION) {
            throw new IllegalArgumentException("it is not a value of this version");
        }
        return Arrays.copyOfRange(cell, HEADER_BYTES, cell.length);
    }

    private static ByteBuffer start(char kind, int more) {
        return ByteBuffer.allocate(HEADER_BYTES + more)
                .put((byte) kind)
                .put(VERSION)
                .putLong(ThreadLocalRandom.current().nextLong());
    }
}
