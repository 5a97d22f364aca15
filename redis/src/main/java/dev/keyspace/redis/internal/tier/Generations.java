package dev.keyspace.redis.internal.tier;

import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.SetArgs;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One cache's {@link Generation} in Redis. Every lookup reads it, so what a node remembers of it is only ever a guess. */
final class Generations {
    /** ARGV[1] takes the place of none, and ARGV[2] of one that names other servers than ARGV[3] or is no generation at all. */
    private static final String READ = """
            local now = redis.pcall('GET', KEYS[1])
            if type(now) == 'string' and string.find(now, '^%x%x%x%x%x%x[+-]') and (ARGV[3] == '' or string.sub(now, 8) == ARGV[3]) then
              return now
            end
            now = now and ARGV[2] or ARGV[1]
            redis.call('SET', KEYS[1], now)
            return now""";

    private static final String SWAP = """
            if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('SET', KEYS[1], ARGV[2]) end
            return 1""";

    private final String key;
    private final BooleanSupplier serversChanged;
    private volatile @Nullable Generation last;
    private volatile boolean begunByARead;

    Generations(String key, BooleanSupplier serversChanged) {
        this.key = key;
        this.serversChanged = serversChanged;
    }

    /** One command, which fails or times out as the result does. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback only takes a note.
    CompletableFuture<byte[]> read(Link link) {
        Generation known = last;
        Generation afterOthers = Generation.fresh(false, link.servers());
        // A key that Redis has evicted for memory is put back as it was, so that the values stay good.
        Generation ifNone = known != null && known.servers().equals(link.servers())
                ? known
                : serversChanged.getAsBoolean() ? afterOthers : afterOthers.asSwept();
        CompletableFuture<byte[]> reply = ValueCommands.eval(
                link,
                READ,
                ScriptOutputType.VALUE,
                key,
                ifNone.encode(),
                afterOthers.encode(),
                link.servers().getBytes(StandardCharsets.US_ASCII));
        reply.thenApply(Generation::decode).thenAccept(now -> {
            last = now;
            if (now.equals(afterOthers)) {
                begunByARead = true;
            }
        });
        return reply;
    }

    /** The last one that was seen, if no clear has been heard of since. */
    @Nullable
    Generation last() {
        return last;
    }

    void forget() {
        last = null;
    }

    /** Whether a read has begun a generation since the last call, whose predecessor's values this node should sweep out. */
    boolean takeOwedSweep() {
        boolean owed = begunByARead;
        begunByARead = false;
        return owed;
    }

    /** Begins a new generation, with {@code onlyIfAny} only where there is one, and returns whether it did. */
    boolean begin(Link link, boolean swept, boolean onlyIfAny) throws ExecutionException {
        last = null;
        byte[] next = Generation.fresh(swept, link.servers()).encode();
        return Waits.result(
                        link.send(
                                "SET",
                                redis -> onlyIfAny ? redis.set(key, next, SetArgs.Builder.xx()) : redis.set(key, next)),
                        link.patience())
                != null;
    }

    /** For a server that takes no new one. The next read after that begins one. Returns whether one was removed. */
    boolean remove(Link link) throws ExecutionException {
        last = null;
        return Waits.result(ValueCommands.remove(link, key), Link.PATIENCE) > 0;
    }

    void markSwept(Link link, Generation generation) throws ExecutionException {
        Waits.result(
                ValueCommands.eval(
                        link,
                        SWAP,
                        ScriptOutputType.INTEGER,
                        key,
                        generation.encode(),
                        generation.asSwept().encode()),
                Link.PATIENCE);
    }
}
