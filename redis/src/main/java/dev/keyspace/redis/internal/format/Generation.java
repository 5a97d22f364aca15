package dev.keyspace.redis.internal.format;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/**
 * What a cache's values in Redis must be marked with to count. A clear begins a new generation, which takes one command however
 * large the database is; the old values are swept out afterwards.
 *
 * @param swept whether all that is older has been removed. Only then can the first release's unmarked values be trusted
 * @param servers names the Redis processes. Others may have loaded an old dump, or lagged as replicas. Empty if not known
 */
public record Generation(int mark, boolean swept, String servers) {

    private static final int MARK_DIGITS = 6;

    public static Generation fresh(boolean swept, String servers) {
        return new Generation(ThreadLocalRandom.current().nextInt(1 << (4 * MARK_DIGITS)), swept, servers);
    }

    public static Generation decode(byte[] bytes) {
        String text = new String(bytes, StandardCharsets.US_ASCII);
        return new Generation(
                HexFormat.fromHexDigits(text, 0, MARK_DIGITS),
                text.charAt(MARK_DIGITS) == '+',
                text.substring(MARK_DIGITS + 1));
    }

    public byte[] encode() {
        return (HexFormat.of().toHexDigits(mark).substring(2) + (swept ? '+' : '-') + servers)
                .getBytes(StandardCharsets.US_ASCII);
    }

    public Generation asSwept() {
        return new Generation(mark, true, servers);
    }

    public boolean admits(byte[] bytes) {
        return RedisValue.isSigned(bytes) ? RedisValue.mark(bytes) == mark : swept;
    }

    /** A copy of a Redis value with this mark. */
    public byte[] stamp(byte[] bytes) {
        return RedisValue.marked(bytes.clone(), mark);
    }

    /** The signature and the mark, as they stand in a Redis value. */
    public byte[] signatureAndMark() {
        return Arrays.copyOfRange(
                stamp(new byte[RedisValue.HEADER_BYTES]), RedisValue.SIGNATURE_AT, RedisValue.SIGNATURE_AT + 5);
    }
}
