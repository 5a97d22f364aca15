package dev.keyspace.redis.internal.tier;

import dev.keyspace.internal.log.Warnings;
import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.SetArgs;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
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
    private final Warnings otherIds = new Warnings();

    /** The servers on which the generation was last found to be good. */
    private volatile Link.@Nullable Servers checkedOn;

    private volatile @Nullable Generation last;
    private volatile boolean begunByARead;

    Generations(String key) {
        this.key = key;
    }

    /**
     * One command, which fails or times out as the result does. It looks at the servers that the generation names only
     * once after each change of server, so that nodes which see different ids leave each other's generation alone.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback only takes notes.
    CompletableFuture<byte[]> read(Link link) {
        Link.Servers servers = link.servers();
        Link.Servers before = checkedOn;
        boolean checked = before != null
                && before.replacements() == servers.replacements()
                && before.digest().isEmpty() == servers.digest().isEmpty();
        Generation known = last;
        Generation afterOthers = Generation.fresh(false, servers.digest());
        // A key that Redis has evicted for memory is put back as it was, so that the values stay good.
        Generation ifNone =
                known != null && checked ? known : servers.replacements() > 0 ? afterOthers : afterOthers.asSwept();
        CompletableFuture<byte[]> reply = ValueCommands.eval(
                link,
                READ,
                ScriptOutputType.VALUE,
                key,
                ifNone.encode(),
                afterOthers.encode(),
                (checked ? "" : servers.digest()).getBytes(StandardCharsets.US_ASCII));
        reply.thenApply(Generation::decode).thenAccept(now -> {
            last = now;
            checkedOn = servers;
            if (now.equals(afterOthers)) {
                begunByARead = true;
            } else if (before != null
                    && !before.equals(servers)
                    && checked
                    && now.servers().equals(before.digest())) {
                // A shard has come or gone. A node that starts later must not take that for a restart.
                swap(link, now, new Generation(now.mark(), now.swept(), servers.digest()));
            } else if (!link.isClusterClient()
                    && !servers.digest().isEmpty()
                    && !now.servers().isEmpty()
                    && !now.servers().equals(servers.digest())) {
                otherIds.warn(
                        () -> "Another node sees a different Redis server behind " + key
                                + ". If that lasts, as with Active-Active, each node that starts empties the shared values once, and changes are only as prompt as the replication.",
                        null);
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
        byte[] next = Generation.fresh(swept, link.servers().digest()).encode();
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
        Waits.result(swap(link, generation, generation.asSwept()), Link.PATIENCE);
    }

    private CompletableFuture<?> swap(Link link, Generation from, Generation to) {
        return ValueCommands.eval(link, SWAP, ScriptOutputType.INTEGER, key, from.encode(), to.encode());
    }
}
