package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.format.RedisValue;
import dev.keyspace.redis.internal.link.Link;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.SetArgs;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The commands on one cache's keys in Redis. Each touches one key, so a cluster takes it whatever the client believes it is. */
record ValueCommands(Link link, String prefix) {
    /** Long enough for a large value to arrive. No node waits for such a lease. */
    private static final long PUT_LEASE_MILLIS = 30_000;

    /** A key of a wrong type is taken as absent. A server that is full gives no lease. */
    private static final String READ = """
            local cell = redis.pcall('GET', KEYS[1])
            if type(cell) == 'string' then return {cell, redis.call('PTTL', KEYS[1])} end
            if ARGV[1] == '' or redis.pcall('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]).err then return {} end
            return {ARGV[1], 0}""";

    private static final String HEADER = """
            local head = redis.pcall('GETRANGE', KEYS[1], 0, 9)
            if type(head) == 'string' and head ~= '' then return head end
            redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
            return ARGV[1]""";

    private static final String REMOVE = """
            local function remove()
              local removed = redis.pcall('UNLINK', KEYS[1])
              return type(removed) == 'number' and removed or redis.call('DEL', KEYS[1])
            end
            """;

    private static final String STORE = """
            if ARGV[3] == '0' then redis.call('SET', KEYS[1], ARGV[2]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
            return 1""";

    private static final String FILL = """
            if redis.call('EXISTS', KEYS[1]) == 0 or redis.call('GETRANGE', KEYS[1], 0, 9) ~= ARGV[1] then return 0 end
            """ + STORE;

    private static final String REMOVE_IF = REMOVE + """
            if redis.pcall('GETRANGE', KEYS[1], ARGV[1], ARGV[1] + #ARGV[2] - 1) ~= ARGV[2] then return 0 end
            return remove()""";

    /** ARGV[1] is the signature and mark to keep. With ARGV[2] it spares unsigned Redis values, and otherwise signed leases with ARGV[3]. */
    private static final String SWEEP = REMOVE + """
            local head = redis.pcall('GETRANGE', KEYS[1], 0, 6)
            if type(head) == 'string' then
              local signed = string.sub(head, 3, 4) == string.sub(ARGV[1], 1, 2)
              if string.sub(head, 3) == ARGV[1] or (not signed and ARGV[2] == '1') then return 0 end
              if signed and string.sub(head, 1, 1) == 'L' and ARGV[3] == '1' then return 0 end
            end
            return remove()""";

    /** A Redis value and the milliseconds that it has left, negative if it has no deadline. */
    @SuppressWarnings("ArrayRecordComponent")
    record Found(byte[] bytes, long millisLeft) {}

    /** Reads a key. If it is absent and {@code lease} is not empty, stores the lease and returns it. */
    CompletableFuture<List<Object>> read(String name, byte[] lease, long life) {
        return eval(link, READ, ScriptOutputType.MULTI, prefix + name, lease, digits(life));
    }

    static @Nullable Found found(List<Object> read) {
        return read.isEmpty() ? null : new Found((byte[]) read.get(0), (Long) read.get(1));
    }

    /** The header of the Redis value. If there is none, it stores a lease and returns that. */
    CompletableFuture<byte[]> header(String name) {
        return eval(
                link, HEADER, ScriptOutputType.VALUE, prefix + name, RedisValue.lease(false), digits(PUT_LEASE_MILLIS));
    }

    /** Replaces the Redis value that has this header, and says whether it was still there. A life of 0 is none. */
    CompletableFuture<Boolean> fill(String name, byte[] header, byte[] bytes, long life) {
        CompletableFuture<Boolean> taken =
                eval(link, FILL, ScriptOutputType.BOOLEAN, prefix + name, header, bytes, digits(life));
        link.onUpload(bytes.length);
        return taken;
    }

    CompletableFuture<?> set(String name, byte[] bytes, long life) {
        return link.send(
                "SET",
                redis -> life == 0
                        ? redis.set(prefix + name, bytes)
                        : redis.set(prefix + name, bytes, SetArgs.Builder.px(life)));
    }

    CompletableFuture<Long> remove(String name) {
        return remove(link, prefix + name);
    }

    static CompletableFuture<Long> remove(Link link, String key) {
        return link.refusedCommands().refuses("UNLINK")
                ? link.send("DEL", redis -> redis.del(key))
                : link.send("UNLINK", redis -> redis.unlink(key));
    }

    /** Removes the Redis value if it has these bytes at this place, and says whether it had. */
    CompletableFuture<Boolean> removeIf(String name, int at, byte[] bytes) {
        return eval(link, REMOVE_IF, ScriptOutputType.BOOLEAN, prefix + name, digits(at), bytes);
    }

    /** Removes what a key that a scan has found holds, unless that is of this generation or is to be spared. */
    CompletableFuture<?> sweep(String key, Generation current, boolean spareUnsigned, boolean spareLeases) {
        return eval(
                link,
                SWEEP,
                ScriptOutputType.INTEGER,
                key,
                current.signatureAndMark(),
                digits(spareUnsigned ? 1 : 0),
                digits(spareLeases ? 1 : 0));
    }

    static <T> CompletableFuture<T> eval(
            Link link, String script, ScriptOutputType type, String key, byte[]... arguments) {
        return link.send("EVAL", redis -> redis.<T>eval(script, type, new String[] {key}, arguments));
    }

    static byte[] digits(long number) {
        return Long.toString(number).getBytes(StandardCharsets.US_ASCII);
    }
}
