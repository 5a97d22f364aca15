package dev.keyspace.redis.internal.format;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;

/**
 * What Redis holds under a cache key: a value, or a lease that says a value is being loaded. Both start with a header
 * of kind, version and eight bytes that make it unique. A load is stored only if the header that it saw is still there, so any
 * eviction or overwrite in between defeats it (the leases of Nishtala and others, NSDI 2013).
 *
 * <p>The eight bytes are a signature, a mark and three random ones. A value's mark is its {@link Generation}. The first release
 * writes eight random bytes and reads any, so both kinds of node understand each other's Redis values.
 */
public final class RedisValue {
    public static final int HEADER_BYTES = 10;

    /** Where the signature starts, which the mark follows. */
    public static final int SIGNATURE_AT = 2;

    private static final byte VERSION = '1';
    private static final byte TAGGED = '2';
    private static final int TAGS_AT = HEADER_BYTES + Integer.BYTES;
    private static final short SIGNATURE = (short) 0xC5E1;
    private static final int MARK_AT = 4;
    private static final int SHARED_LOAD = 0;
    private static final int SOLE_LOAD = 1;

    private RedisValue() {}

    /** Other nodes wait for the load behind a {@code sole} lease. */
    public static byte[] lease(boolean sole) {
        return marked(start('L', 0).array(), sole ? SOLE_LOAD : SHARED_LOAD);
    }

    public static boolean isSoleLease(byte[] bytes) {
        return isLease(bytes) && isSigned(bytes) && mark(bytes) == SOLE_LOAD;
    }

    public static byte[] signature() {
        return ByteBuffer.allocate(Short.BYTES).putShort(SIGNATURE).array();
    }

    /** False for a Redis value that the first release wrote. */
    static boolean isSigned(byte[] bytes) {
        return bytes.length >= HEADER_BYTES && ByteBuffer.wrap(bytes).getShort(SIGNATURE_AT) == SIGNATURE;
    }

    static int mark(byte[] bytes) {
        return ByteBuffer.wrap(bytes).getInt(MARK_AT) >>> Byte.SIZE;
    }

    /** Signs and marks a Redis value in place. */
    static byte[] marked(byte[] bytes, int mark) {
        ByteBuffer.wrap(bytes)
                .putShort(SIGNATURE_AT, SIGNATURE)
                .putInt(MARK_AT, mark << Byte.SIZE | (bytes[MARK_AT + 3] & 0xFF));
        return bytes;
    }

    /** It has yet to be {@link Generation#stamp stamped}. */
    public static byte[] value(byte[] encoded) {
        return start('V', encoded.length).put(encoded).array();
    }

    public static boolean isLease(byte[] bytes) {
        return bytes.length == HEADER_BYTES && bytes[0] == 'L';
    }

    public static byte[] header(byte[] bytes) {
        return Arrays.copyOf(bytes, Math.min(bytes.length, HEADER_BYTES));
    }

    /** A copy of a Redis value with its tags, and the token that each had in Redis. That is version 2. */
    public static byte[] tagged(byte[] bytes, Map<String, String> tokens) {
        byte[] text = tokens.entrySet().stream()
                .map(each -> Escapes.escape(each.getKey()) + "=" + Escapes.escape(each.getValue()))
                .collect(Collectors.joining(" "))
                .getBytes(StandardCharsets.US_ASCII);
        return ByteBuffer.allocate(bytes.length + Integer.BYTES + text.length)
                .put(bytes, 0, HEADER_BYTES)
                .put(1, TAGGED)
                .putInt(text.length)
                .put(text)
                .put(bytes, HEADER_BYTES, bytes.length - HEADER_BYTES)
                .array();
    }

    /** The tags of a value with their tokens. Throws an unchecked exception if they are unreadable. */
    public static Map<String, String> tags(byte[] bytes) {
        Map<String, String> tokens = new LinkedHashMap<>();
        if (isTagged(bytes)) {
            for (String pair : new String(
                            bytes, TAGS_AT, ByteBuffer.wrap(bytes).getInt(HEADER_BYTES), StandardCharsets.US_ASCII)
                    .split(" ", -1)) {
                tokens.put(
                        Escapes.unescape(pair.substring(0, pair.indexOf('='))),
                        Escapes.unescape(pair.substring(pair.indexOf('=') + 1)));
            }
        }
        return tokens;
    }

    public static boolean isTagged(byte[] bytes) {
        return bytes.length >= TAGS_AT && bytes[0] == 'V' && bytes[1] == TAGGED;
    }

    public static byte[] encoded(byte[] bytes) {
        if (isTagged(bytes)) {
            return Arrays.copyOfRange(bytes, TAGS_AT + ByteBuffer.wrap(bytes).getInt(HEADER_BYTES), bytes.length);
        }
        if (bytes.length < HEADER_BYTES || bytes[0] != 'V' || bytes[1] != VERSION) {
            throw new IllegalArgumentException("it is not a value of this version");
        }
        return Arrays.copyOfRange(bytes, HEADER_BYTES, bytes.length);
    }

    private static ByteBuffer start(char kind, int more) {
        return ByteBuffer.allocate(HEADER_BYTES + more)
                .put((byte) kind)
                .put(VERSION)
                .putLong(ThreadLocalRandom.current().nextLong());
    }
}
