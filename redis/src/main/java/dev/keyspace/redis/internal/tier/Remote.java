package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Codec;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.redis.internal.format.Cell;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.link.Link;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;

/** One cache's side of Redis: names, encoding and reads. Nothing here throws or fails a future; trouble is a miss. */
final class Remote {

    private final String cache;
    private final String keyPrefix;
    private final Map<Count, LongAdder> counts = new EnumMap<>(Count.class);
    private final RedisTier tier;
    private final KeyFormat keys;
    private final @Nullable Codec codec;

    private final Warnings unsharable = new Warnings();
    private final Warnings trouble = new Warnings();

    /** {@code codec} is null for a cache that shares only invalidations. */
    Remote(RedisTier tier, String cache, String keyPrefix, KeyFormat keys, @Nullable Codec codec) {
        this.tier = tier;
        this.cache = cache;
        this.keyPrefix = keyPrefix;
        this.keys = keys;
        this.codec = codec;
        for (Count count : Count.values()) {
            counts.put(count, new LongAdder());
        }
    }

    String cache() {
        return cache;
    }

    String keyPrefix() {
        return keyPrefix;
    }

    boolean holdsValues() {
        return codec != null;
    }

    LongAdder count(Count count) {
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
            count(Count.UNENCODABLE).increment();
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

    /** The cell for a value, or null if it cannot be shared. */
    byte @Nullable [] cell(@Nullable Object value) {
        try {
            return codec == null ? null : Cell.value(codec.encode(value));
        } catch (RuntimeException | LinkageError e) {
            count(Count.UNENCODABLE).increment();
            unsharable.warn(
                    () -> "Shared cache " + Text.quote(cache) + " keeps a value on this node only: " + e.getMessage(),
                    null);
            return null;
        }
    }

    /** The value in a cell, or null for a lease or for what cannot be read. */
    Cache.@Nullable ValueWrapper value(byte[] cell) {
        try {
            return Cell.isLease(cell)
                    ? null
                    : new SimpleValueWrapper(requireNonNull(codec).decode(Cell.encoded(cell)));
        } catch (RuntimeException | LinkageError e) {
            unreadable("value", e);
            return null;
        }
    }

    void unreadable(String what, Throwable cause) {
        count(Count.UNREADABLE).increment();
        trouble.warn(
                () -> "A " + what + " in Redis for cache " + Text.quote(cache) + " is unreadable: "
                        + Text.line(cause.toString()),
                null);
    }

    /** Runs a command if there is a link, and gives {@code fallback} if there is none or the command fails. */
    <T> CompletableFuture<T> call(Function<Link, CompletableFuture<T>> command, T fallback) {
        Link link = link();
        if (link == null) {
            return CompletableFuture.completedFuture(fallback);
        }
        long sentAt = System.nanoTime();
        return CompletableFuture.completedFuture(link).thenCompose(command).handle((result, failure) -> {
            if (failure == null) {
                link.reads.onSuccess();
                return result;
            }
            failed(link, failure, link.reads.onFailure(sentAt));
            return fallback;
        });
    }

    void failed(Link link, Throwable failure, boolean distrust) {
        count(Count.FAILED_COMMANDS).increment();
        String reason = org.springframework.core.NestedExceptionUtils.getMostSpecificCause(failure)
                .toString();
        if (distrust) {
            tier.distrust(link, "several commands in a row failed, the last with " + reason);
        } else if (link() == link) {
            trouble.warn(
                    () -> "A Redis command for cache " + Text.quote(cache) + " failed: " + Text.line(reason), null);
        }
    }
}
