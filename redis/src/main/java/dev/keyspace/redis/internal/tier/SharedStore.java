package dev.keyspace.redis.internal.tier;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.engine.Fresh;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.redis.internal.format.Cell;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.Link;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * Keeps one local cache in step with Redis and the other nodes.
 *
 * <p>A <em>fill</em> stores what a miss has loaded. It tells nobody, and it is dropped if the key was invalidated since
 * the miss. An <em>overwrite</em>, a removal or a clear is sent to all nodes.
 */
final class SharedStore {
    private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

    final KeyspaceCache<Object, Object> local;
    final Remote remote;
    final Outbox outbox;

    private final Versions versions = new Versions();
    private final long localTtl;

    /**
     * What a miss found. {@code name} is null for a key that cannot be shared, and {@code header} is that of the cell in
     * Redis, if one was read.
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Miss(
            Object key,
            @Nullable String name,
            BooleanSupplier current,
            byte @Nullable [] header,
            @Nullable Fresh found) {}

    /** A value ready for the local cache, and whether Redis took it. */
    record Fill(Fresh value, CompletableFuture<Boolean> shared) {}

    SharedStore(KeyspaceCache<Object, Object> local, Remote remote, Duration localTtl) {
        this.local = local;
        this.remote = remote;
        this.outbox = new Outbox(remote);
        this.localTtl = localTtl.toMillis();
    }

    /** Asks Redis about a key that is missing here. {@code then} decides on which thread the answer is decoded. */
    <T> T look(
            Object key,
            boolean blocking,
            BiFunction<CompletableFuture<Optional<Link.Found>>, Function<Optional<Link.Found>, Miss>, T> then) {
        KeyFormat.Name named = remote.name(key);
        String name = named == null ? null : named.text();
        BooleanSupplier current = name == null ? () -> false : versions.watch(key);
        long asked = System.nanoTime();
        boolean asking = remote.holdsValues && named != null && named.unique() && !outbox.covers(named.text());
        return then.apply(
                asking
                        ? remote.call(link -> link.readOrLease(remote.keyPrefix + name, blocking), Optional.empty())
                        : CompletableFuture.completedFuture(Optional.empty()),
                answer -> {
                    Fresh found =
                            answer.map(each -> copyOf(each, asked, current)).orElse(null);
                    if (remote.holdsValues) {
                        (found == null ? remote.stats.misses : remote.stats.hits).increment();
                    }
                    return new Miss(
                            key,
                            name,
                            current,
                            answer.map(each -> Cell.header(each.cell())).orElse(null),
                            found);
                });
    }

    private @Nullable Fresh copyOf(Link.Found found, long askedNanos, BooleanSupplier current) {
        Cache.ValueWrapper value = remote.value(found.cell());
        if (value == null) {
            return null;
        }
        long left = found.millisLeft() < 0
                ? localTtl
                : found.millisLeft() - (System.nanoTime() - askedNanos) / 1_000_000 - 1;
        return new Fresh(value.get(), Math.min(left, localTtl), left > 0 ? current : () -> false);
    }

    Fill fill(Miss miss, @Nullable Object value) {
        long life = life(miss.key, value);
        byte[] header = miss.header;
        byte[] cell = header == null ? null : cell(value, life);
        return new Fill(
                localCopy(value, life, miss.current),
                header == null || cell == null
                        ? CompletableFuture.completedFuture(false)
                        : remote.call(link -> link.fill(remote.keyPrefix + miss.name, header, cell, life), false));
    }

    CompletableFuture<Void> overwrite(Object key, @Nullable Object value) {
        KeyFormat.Name name = remote.name(key);
        if (name == null) {
            local.remove(key);
            return DONE;
        }
        long life = life(key, value);
        Outbox.Change change = new Outbox.Change(name.unique() ? cell(value, life) : null, life);
        CompletableFuture<Void> sent;
        BooleanSupplier latest;
        // Together, so that of two writers the same one wins here and in Redis.
        synchronized (outbox) {
            sent = outbox.add(name.text(), change);
            versions.invalidate(key);
            latest = versions.watch(key);
        }
        boolean stored = false;
        try {
            stored = local.put(key, localCopy(value, life, latest));
        } finally {
            if (!stored) {
                local.remove(key);
            }
            outbox.send();
        }
        return sent;
    }

    /** Queues the removal of a key. The caller then removes its own copy with {@link #drop}. */
    CompletableFuture<Void> removeElsewhere(Object key) {
        KeyFormat.Name name = remote.name(key);
        return name == null ? DONE : outbox.add(name.text(), Outbox.Change.REMOVAL);
    }

    boolean drop(Object key) {
        versions.invalidate(key);
        return local.remove(key);
    }

    boolean dropAll() {
        versions.invalidateAll();
        return local.clear() > 0;
    }

    void onMessage(Message message) {
        remote.stats.received.add(Math.max(1, message.keys().size()));
        try {
            message.keys().forEach(name -> drop(remote.key(name)));
        } catch (RuntimeException | LinkageError e) {
            remote.unreadable("message", e);
            dropAll();
        }
        if (message.kind() == Message.Kind.CLEAR) {
            dropAll();
        }
    }

    /**
     * The life in Redis, 0 for none. Redis cannot see local reads, so there max-idle counts from the write. A cache that
     * shares only invalidations keeps its own settings, but is bounded by local-ttl too while none can arrive.
     */
    private long life(Object key, @Nullable Object value) {
        return remote.holdsValues || remote.link() == null
                ? local.ttlFor(key, value)
                        .map(Duration::toMillis)
                        .orElseGet(
                                () -> Math.min(Clock.toMillis(local.settings().maxIdle()), Clock.NEVER / 4))
                : Fresh.CONFIGURED;
    }

    private byte @Nullable [] cell(@Nullable Object value, long life) {
        return life < 0 || (value == null && !local.settings().cacheNullValues()) ? null : remote.cell(value);
    }

    private Fresh localCopy(@Nullable Object value, long life, BooleanSupplier current) {
        return new Fresh(value, life == 0 ? localTtl : Math.min(life, localTtl), current);
    }
}
