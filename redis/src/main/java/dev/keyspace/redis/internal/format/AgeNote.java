package dev.keyspace.redis.internal.format;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * What Redis holds beside a value whose age matters, under a key of its own that older releases never see. The age is
 * the note's life less the time that it has left, so no clock is compared with another.
 *
 * @param value the eight bytes that make the value unique, in hex
 * @param writer the node that stored the value
 * @param life the milliseconds for which the note was stored
 * @param ownTtl whether the value was meant to outlive its cache's TTL
 */
public record AgeNote(String value, String writer, long life, boolean ownTtl) {

    public static String nameOf(byte[] value) {
        return HexFormat.of()
                .formatHex(
                        Arrays.copyOf(value, RedisValue.HEADER_BYTES),
                        RedisValue.SIGNATURE_AT,
                        RedisValue.HEADER_BYTES);
    }

    public byte[] encode() {
        return (value + " " + writer + " " + life + (ownTtl ? " +" : " -")).getBytes(StandardCharsets.US_ASCII);
    }

    /** Throws an unchecked exception for anything else than a note. */
    public static AgeNote decode(byte[] bytes) {
        String[] words = new String(bytes, StandardCharsets.US_ASCII).split(" ", -1);
        return new AgeNote(words[0], words[1], Long.parseLong(words[2]), words[3].equals("+"));
    }
}
