package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.Codec;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.format.RedisValue;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.LinkSupervisor;
import dev.keyspace.redis.internal.link.RefusedCommands;
import dev.keyspace.redis.internal.link.Waits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * One cache's side of Redis: names, encoding, messages and counts. Nothing here throws; failures are counted and
 * logged.
 */
final class RedisCacheClient {

    private static final int KEYS_PER_MESSAGE = 100;

    private final String cache;
    private final String keyPrefix;
    private final Generations generations;
    private final ValueAges ages;
    private final Duration timeout;
    private final Map<TierCounter, LongAdder> counts = new EnumMap<>(TierCounter.class);
    private final RedisTier tier;
    private final KeyFormat keys;
    private final @Nullable Codec codec;

    private final Warnings unsharable = new Warnings();
    private final Warnings failures = new Warnings();

    /** {@code codec} is null for a cache that shares only invalidations. */
    RedisCacheClient(
            RedisTier tier,
            String cache,
            CacheSettings own,
            TierSettings settings,
            KeyFormat keys,
            @Nullable Codec codec) {
        this.tier = tier;
        this.cache = cache;
        this.keyPrefix = settings.keyPrefix("k1", cache);
        this.generations = new Generations(settings.generationKey(cache));
        this.ages = new ValueAges(cache, own, settings);
        this.timeout = settings.timeout();
        this.keys = keys;
        this.codec = codec;
        for (TierCounter count : TierCounter.values()) {
            counts.put(count, new LongAdder());
        }
    }

    String cache() {
        return cache;
    }

    ValueCommands commands(Link link) {
        return new ValueCommands(link, keyPrefix);
    }

    Generations generations() {
        return generations;
    }

    ValueAges ages() {
        return ages;
    }

    Duration timeout() {
        return timeout;
    }

    boolean mayHaveOldPeers() {
        return tier.supervisorSays(LinkSupervisor::mayHaveOldPeers);
    }

    boolean hasHeardOldPeers() {
        return tier.supervisorSays(LinkSupervisor::hasHeardOldPeers);
    }

    void warnIfStopped() {
        tier.warnIfStopped();
    }

    TagTokens tokens() {
        return tier.tokens;
    }

    TagOutbox tagOutbox() {
        return tier.tagOutbox;
    }

    /** Runs a task that may block, or that is the application's code. */
    void inBackground(Runnable task) {
        tier.inBackground(task);
    }

    boolean holdsValues() {
        return codec != null;
    }

    LongAdder count(TierCounter count) {
        return requireNonNull(counts.get(count));
    }

    @Nullable
    Link link() {
        return tier.link();
    }

    /** The key's text, or null if other nodes could not name this key. */
    KeyFormat.@Nullable Name name(Object key) {
        try {
            KeyFormat.Name name = keys.encode(key);
            // Another node finds its copy by the key that it reads from this text.
            if (!(key instanceof String || key instanceof Number)
                    && !keys.decode(name.text()).equals(key)) {
                throw new IllegalArgumentException(
                        "a " + key.getClass().getName() + " does not equal a copy of itself");
            }
            if (holdsValues() && !name.unique()) {
                unsharable.warn(
                        () -> "Shared cache " + Text.quote(cache) + " shares only invalidations for a "
                                + key.getClass().getName() + ", since an equals there may ignore a field",
                        null);
            }
            return name;
        } catch (RuntimeException e) {
            count(TierCounter.UNENCODABLE).increment();
            unsharable.warn(
                    () -> "Shared cache " + Text.quote(cache)
                            + " does not cache under a key that other nodes could not evict: " + e.getMessage(),
                    null);
            return null;
        }
    }

    Object key(String name) {
        return keys.decode(name);
    }

    /** Encodes a value for Redis, or returns null if it cannot be shared. */
    byte @Nullable [] encode(@Nullable Object value) {
        try {
            return codec == null ? null : RedisValue.value(codec.encode(value));
        } catch (RuntimeException | LinkageError e) {
            count(TierCounter.UNENCODABLE).increment();
            unsharable.warn(
                    () -> "Shared cache " + Text.quote(cache) + " keeps a value on this node only: " + e.getMessage(),
                    null);
            return null;
        }
    }

    /** Decodes what Redis holds. Returns null for a lease, and for what cannot be read. */
    Cache.@Nullable ValueWrapper value(byte[] bytes) {
        try {
            return RedisValue.isLease(bytes)
                    ? null
                    : new SimpleValueWrapper(requireNonNull(codec).decode(RedisValue.encoded(bytes)));
        } catch (RuntimeException | LinkageError e) {
            unreadable("value", e);
            return null;
        }
    }

    void unreadable(String what, Throwable cause) {
        count(TierCounter.UNREADABLE).increment();
        failures.warn(
                () -> "A " + what + " in Redis for cache " + Text.quote(cache) + " is unreadable: "
                        + Text.line(cause.toString()),
                null);
    }

    /** Tells the other nodes, waits for Redis, and returns whether it has taken the messages. */
    boolean announce(Link link, Message.Kind kind, List<String> names) {
        List<CompletableFuture<Long>> sent = new ArrayList<>();
        for (int from = 0; from < names.size() || (kind == Message.Kind.CLEAR && from == 0); from += KEYS_PER_MESSAGE) {
            sent.add(link.publish(kind, cache, names.subList(from, Math.min(names.size(), from + KEYS_PER_MESSAGE))));
        }
        Waits.forAll(sent, Link.PATIENCE);
        return sent.stream().noneMatch(CompletableFuture::isCompletedExceptionally);
    }

    /** An error reply has been logged by the link's {@link RefusedCommands}. */
    void failed(Link link, Throwable failure) {
        count(TierCounter.FAILED_COMMANDS).increment();
        if (link() == link && FailureKind.of(failure) == FailureKind.SILENT) {
            failures.warn(
                    () -> "A Redis command for cache " + Text.quote(cache) + " failed: " + FailureKind.reason(failure)
                            + ". If Redis is only slow, raise keyspace.redis.timeout.",
                    null);
        }
    }
}
