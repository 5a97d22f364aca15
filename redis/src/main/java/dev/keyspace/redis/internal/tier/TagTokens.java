package dev.keyspace.redis.internal.tier;

import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.redis.internal.format.Escapes;
import dev.keyspace.redis.internal.format.RedisValue;
import dev.keyspace.redis.internal.link.Link;
import io.lettuce.core.ScriptOutputType;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Tags in Redis. Each has a key with a token, and a value counts only while all its tags have the tokens that they had when it was
 * stored. So an eviction takes one command for each tag, and a token that Redis has lost only makes values miss.
 *
 * <p>An eviction's token carries its time on that server. A fill learns from the same server how long ago that was, and compares
 * this with how long it has been loading. No clock is compared with another.
 */
final class TagTokens {
    /** A tag's key lives as long as its longest-lived value, so values need an end. */
    private static final long LONGEST_LIFE_MILLIS = Duration.ofDays(1).toMillis();

    private static final int REMEMBERED = 1_000;
    private static final String NOW = """
            local time = redis.call('TIME')
            local now = time[1] * 1000000 + time[2]
            """;

    private static final String TAKE = NOW + """
            local token = redis.pcall('GET', KEYS[1])
            if type(token) ~= 'string' then token = '0:' .. ARGV[1] end
            if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('SET', KEYS[1], token, 'PX', ARGV[2]) end
            return {token, now - (tonumber(string.match(token, '^%d+')) or 0)}""";

    /** The key stays only until every node has had the message, or has noticed that it may have lost one. */
    private static final String EVICT = NOW + """
            redis.call('SET', KEYS[1], string.format('%.0f', now) .. ':' .. ARGV[1], 'PX', 10000)
            return 1""";

    private final String prefix;
    /**
     * When this node learnt of recent evictions. A load that began later is not overtaken by them, however close the
     * times seem.
     */
    private final Map<String, Long> learntAt = new LinkedHashMap<>();

    TagTokens(String prefix) {
        this.prefix = prefix;
    }

    static long life(long life, WriteTags tags) {
        return tags.names().isEmpty() || (life != 0 && life < LONGEST_LIFE_MILLIS) ? life : LONGEST_LIFE_MILLIS;
    }

    static String newId() {
        return Long.toHexString(ThreadLocalRandom.current().nextLong());
    }

    synchronized void learn(String eviction) {
        learntAt.putIfAbsent(eviction, System.nanoTime());
        if (learntAt.size() > REMEMBERED) {
            learntAt.remove(learntAt.keySet().iterator().next());
        }
    }

    private synchronized boolean wasKnownAt(String token, long since) {
        Long learnt = learntAt.get(token.substring(token.indexOf(':') + 1));
        return learnt != null && learnt - since < 0;
    }

    /** The Redis value with its tags' tokens, or empty if one of the tags has been evicted since the value's load began. */
    CompletableFuture<Optional<byte[]>> attach(Link link, byte[] bytes, WriteTags tags, long life) {
        Map<String, String> tokens = new ConcurrentHashMap<>();
        return CompletableFuture.allOf(tags.names().stream()
                        .map(tag -> ValueCommands.<List<Object>>eval(
                                        link,
                                        TAKE,
                                        ScriptOutputType.MULTI,
                                        key(tag),
                                        newId().getBytes(StandardCharsets.US_ASCII),
                                        ValueCommands.digits(life + Link.PATIENCE.toMillis()))
                                .thenAccept(reply -> {
                                    String token = new String((byte[]) reply.get(0), StandardCharsets.ISO_8859_1);
                                    if ((Long) reply.get(1) > (System.nanoTime() - tags.since()) / 1_000
                                            || wasKnownAt(token, tags.since())) {
                                        tokens.put(tag, token);
                                    }
                                }))
                        .toArray(CompletableFuture<?>[]::new))
                .thenApply(all -> tokens.size() == tags.names().size()
                        ? Optional.of(RedisValue.tagged(bytes, tokens))
                        : Optional.empty());
    }

    CompletableFuture<Boolean> areCurrent(Link link, Map<String, String> tokens) {
        List<CompletableFuture<Boolean>> same = tokens.entrySet().stream()
                .map(each -> link.send("GET", redis -> redis.get(key(each.getKey())))
                        .thenApply(now -> Arrays.equals(now, each.getValue().getBytes(StandardCharsets.ISO_8859_1))))
                .toList();
        return CompletableFuture.allOf(same.toArray(CompletableFuture<?>[]::new))
                .thenApply(all -> same.stream().allMatch(CompletableFuture::join));
    }

    CompletableFuture<?> evict(Link link, String tag, String id) {
        return ValueCommands.eval(
                link, EVICT, ScriptOutputType.INTEGER, key(tag), id.getBytes(StandardCharsets.US_ASCII));
    }

    /** For a server that takes no script or no write. */
    CompletableFuture<?> remove(Link link, String tag) {
        return ValueCommands.remove(link, key(tag));
    }

    private String key(String tag) {
        return prefix + Escapes.escape(tag);
    }
}
