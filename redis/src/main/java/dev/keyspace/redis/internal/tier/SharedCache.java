package dev.keyspace.redis.internal.tier;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.format.RedisValue;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * Keeps one local cache in step with Redis and the other nodes.
 *
 * <p>A <em>fill</em> stores what a miss has loaded. It tells nobody, or nodes would knock out each other's copies for
 * ever; and it is dropped if its fill guard or its lease has been overtaken. An <em>overwrite</em>, a removal or a clear is
 * sent to all nodes. A cache that is off asks Redis nothing, and its overwrites are sent as removals.
 */
final class SharedCache implements RemoteTier {
    /** A clear that has to scan all of Redis first is given longer than one command. */
    private static final Duration LONGEST_CLEAR = Duration.ofSeconds(30);

    private static final long LATE_FILL_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final KeyspaceCache<Object, Object> local;
    private final CacheAccess access;
    private final RedisCacheClient remote;
    private final Outbox outbox;
    private final Leases leases = new Leases();
    private final Queue<LateFill> lateFills = new ConcurrentLinkedQueue<>();
    private final TierSettings settings;
    private final long localTtl;

    /** A value in Redis that must go again if its key turns out to have been changed just then. */
    @SuppressWarnings("ArrayRecordComponent")
    private record LateFill(FillGuard guard, String name, byte[] header, long nanos) {}

    SharedCache(KeyspaceCache<Object, Object> local, RedisCacheClient remote, TierSettings settings) {
        this.local = local;
        this.access = Internals.access(local);
        this.remote = remote;
        this.outbox = new Outbox(remote);
        this.settings = settings;
        this.localTtl = settings.localTtl().toMillis();
    }

    RedisCacheClient remote() {
        return remote;
    }

    Outbox outbox() {
        return outbox;
    }

    CacheAccess access() {
        return access;
    }

    @Override
    public boolean mayWait() {
        return mayWait(false);
    }

    Leases leases() {
        return leases;
    }

    TierSettings settings() {
        return settings;
    }

    FillGuard openGuard(Object key) {
        return access.guard(key, FillGuard.NOW);
    }

    void dropLocal(Object key) {
        local.remove(key);
    }

    @Override
    public RemoteTier.Answer look(FillGuard guard, RemoteTier.Purpose purpose, boolean reactive) {
        if (!access.isEnabled()) {
            return unasked(guard);
        }
        RedisLookup lookup = new RedisLookup(this, guard, purpose);
        if (!mayWait(reactive)) {
            return lookup.askWithoutWaiting();
        }
        lookup.ask(true).join();
        CompletableFuture<RedisLookup> settled = lookup.settle();
        // Only an interrupt ends this wait before load-wait does.
        Waits.quietly(
                settled,
                settings.loadWait().plus(settings.timeout().multipliedBy(4)).plusSeconds(1));
        return settled.getNow(new RedisLookup(this, guard, purpose));
    }

    @Override
    public RemoteTier.Answer unasked(FillGuard guard) {
        return new RedisLookup(this, guard, RemoteTier.Purpose.PEEK);
    }

    /** What follows the answer is the application's code, which must not run on Lettuce's event loop. */
    @Override
    public CompletableFuture<RemoteTier.Answer> lookAsync(FillGuard guard, RemoteTier.Purpose purpose) {
        if (!access.isEnabled()) {
            return CompletableFuture.completedFuture(unasked(guard));
        }
        RedisLookup lookup = new RedisLookup(this, guard, purpose);
        CompletableFuture<?> asked = lookup.ask(false);
        return (asked.isDone()
                        ? lookup.settle()
                        : asked.thenComposeAsync(answered -> lookup.settle(), remote::inBackground))
                .thenApply(settled -> settled);
    }

    /** The local write of the value in an answer, or null if that holds none. */
    @Nullable
    Write localCopyOf(FillGuard guard, RedisLookup.Reply answer) {
        Cache.ValueWrapper value = remote.value(answer.found().bytes());
        long millisLeft = answer.found().millisLeft();
        long left = millisLeft < 0 ? localTtl : millisLeft - (System.nanoTime() - answer.askedAt()) / 1_000_000 - 1;
        return value == null
                ? null
                : localCopy(guard, value.get(), left)
                        .withCost(guard.elapsedNanos())
                        .withTags(WriteTags.of(
                                RedisValue.tags(answer.found().bytes()).keySet(), answer.askedAt()))
                        .when(left > 0 ? Write.Condition.IF_ABSENT : Write.Condition.NEVER);
    }

    void watchLateFill(FillGuard guard, String name, byte[] header) {
        lateFills.add(new LateFill(guard, name, header, System.nanoTime()));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback handles the outcome.
    void onHeartbeat(Link link) {
        ValueCommands commands = remote.commands(link);
        outbox.onHeartbeat();
        leases.onHeartbeat(commands);
        lateFills.removeIf(fill -> {
            boolean overtaken = fill.guard.isOvertaken();
            if (overtaken) {
                commands.removeIf(
                                fill.name,
                                RedisValue.SIGNATURE_AT,
                                Arrays.copyOfRange(fill.header, RedisValue.SIGNATURE_AT, RedisValue.HEADER_BYTES))
                        .whenCompleteAsync(
                                (removed, failure) -> {
                                    if (failure != null || removed) {
                                        evict(fill.guard.key(), true);
                                    }
                                },
                                remote::inBackground);
            } else if (System.nanoTime() - fill.nanos < LATE_FILL_NANOS) {
                return false;
            }
            fill.guard.close();
            return true;
        });
    }

    @Override
    public void put(Object key, @Nullable Object value, EntryOptions options, boolean reactive) {
        WriteTags tags = options.tags();
        KeyFormat.Name name = remote.name(key);
        if (name == null) {
            local.remove(key);
            return;
        }
        long life = life(key, value, options);
        Outbox.Change change = new Outbox.Change(
                name.unique() ? encode(value, tags, life) : null, TagTokens.life(life, tags), null, tags);
        CompletableFuture<Void> sent;
        FillGuard latest;
        // Together, so that of two writers the same one wins here and in Redis.
        synchronized (outbox) {
            sent = outbox.add(name.text(), change);
            access.overtake(key);
            latest = access.guard(key, FillGuard.NOW);
        }
        boolean stored = false;
        try (latest) {
            stored = access.write(localCopy(latest, value, life).withTags(tags).when(Write.Condition.ALWAYS));
        } finally {
            if (!stored) {
                local.remove(key);
            }
            outbox.send();
        }
        awaitChange(sent, reactive);
    }

    /** The put replaces only what Redis holds now. If that changes meanwhile, the put removes it. */
    @Override
    public Consumer<@Nullable Object> preparePut(FillGuard guard, EntryOptions options, boolean reactive) {
        WriteTags tags = options.tags();
        RedisLookup lookup = new RedisLookup(this, guard, RemoteTier.Purpose.FILL);
        if (mayWait(reactive) && access.isEnabled()) {
            lookup.ask(true).join();
        }
        RedisLookup.Reply seen = lookup.answer();
        KeyFormat.Name name = lookup.name();
        return value -> {
            if (name == null || guard.isOvertaken()) {
                evict(guard.key(), reactive);
                return;
            }
            long life = life(guard.key(), value, options);
            byte[] bytes = seen == null ? null : encode(value, tags, life);
            CompletableFuture<Void> sent = outbox.add(
                    name.text(),
                    seen == null || bytes == null
                            ? Outbox.Change.REMOVAL
                            : new Outbox.Change(
                                    seen.generation().stamp(bytes), TagTokens.life(life, tags), seen.header(), tags));
            if (seen != null) {
                leases.remove(seen.header());
            }
            try {
                access.replaceOrRemove(localCopy(guard, value, life).withTags(tags));
            } finally {
                outbox.send();
            }
            awaitChange(sent, reactive);
        };
    }

    /** The removal is queued first, so that a miss which follows the local one does not read the old value in Redis. */
    @Override
    public boolean evict(Object key, boolean reactive) {
        KeyFormat.Name name = remote.name(key);
        CompletableFuture<Void> sent = name == null ? null : outbox.add(name.text(), Outbox.Change.REMOVAL);
        boolean present = local.remove(key);
        if (sent != null) {
            outbox.send();
            awaitChange(sent, reactive);
        }
        return present;
    }

    @Override
    public void evictAll(Collection<Object> keys, boolean reactive) {
        List<String> names = keys.stream()
                .map(remote::name)
                .filter(Objects::nonNull)
                .map(KeyFormat.Name::text)
                .toList();
        List<CompletableFuture<Void>> sent;
        // The outbox must not begin to send before it has all of them.
        synchronized (outbox) {
            sent = names.stream()
                    .map(name -> outbox.add(name, Outbox.Change.REMOVAL))
                    .toList();
        }
        keys.forEach(local::remove);
        if (!sent.isEmpty()) {
            outbox.send();
            awaitChange(CompletableFuture.allOf(sent.toArray(CompletableFuture<?>[]::new)), reactive);
        }
    }

    @Override
    public boolean clear(boolean reactive) {
        CompletableFuture<Void> sent = outbox.clear(Outbox.Cause.APPLICATION);
        boolean any = local.clear() > 0;
        outbox.send();
        if (mayWait(reactive)) {
            Waits.quietly(sent, LONGEST_CLEAR);
        }
        remote.warnIfStopped();
        return any;
    }

    void onMessage(Message message) {
        try {
            message.keys().forEach(name -> drop(name, message.isFromFirstRelease()));
        } catch (RuntimeException | LinkageError e) {
            // The sender's key class may differ from ours, and then it has not removed our value in Redis.
            remote.unreadable("message", e);
            clearQuietly(Outbox.Cause.POSSIBLY_STALE);
        }
        if (message.kind() == Message.Kind.CLEAR && message.isFromFirstRelease()) {
            clearQuietly(Outbox.Cause.OLD_PEER);
        } else if (message.kind() == Message.Kind.CLEAR) {
            outbox.onChangedElsewhere(null);
            remote.generations().forget();
            local.clear();
        }
        remote.count(TierCounter.RECEIVED).add(Math.max(1, message.keys().size()));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for these.
    private void drop(String name, boolean fromFirstRelease) {
        outbox.onChangedElsewhere(name);
        Object key = remote.key(name);
        Link link = remote.link();
        KeyFormat.Name own = remote.holdsValues() && name.contains("object=") ? remote.name(key) : null;
        if (own != null && own.unique() && !own.text().equals(name) && link != null) {
            // This node has another name for the key. Remove that first, so that no local miss can read it again.
            remote.commands(link).remove(own.text());
        } else if (fromFirstRelease && remote.holdsValues() && link != null) {
            // A first-release node that shares only invalidations leaves our value in Redis, so remove it here.
            remote.commands(link).removeIf(name, RedisValue.SIGNATURE_AT, RedisValue.signature());
        }
        local.remove(key);
    }

    /** Clears here and in Redis, and tells nobody, since every node has the same reason. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for it.
    void clearQuietly(Outbox.Cause cause) {
        if (remote.holdsValues()) {
            outbox.clear(cause);
        }
        if (cause == Outbox.Cause.POSSIBLY_STALE) {
            access.expireAll();
        } else {
            local.clear();
        }
        outbox.send();
    }

    /** Messages may have been lost, so no local copy and no queued value can be trusted. */
    void onPossibleStaleness() {
        outbox.onPossibleStaleness();
        remote.generations().forget();
        access.expireAll();
    }

    /**
     * The life in Redis, 0 for none. Redis cannot see local reads, so there max-idle counts from the write. A cache that
     * shares only invalidations keeps its own settings, but is bounded by local-ttl too while none can arrive.
     */
    long life(Object key, @Nullable Object value, EntryOptions options) {
        long own = options.lifeIn(access);
        if (!isBoundedByLocalTtl()) {
            return own;
        }
        long ttl = own != Write.CONFIGURED
                ? own
                : local.ttlFor(key, value).map(Duration::toMillis).orElse(0L);
        return Math.min(ttl != 0 ? ttl : Internals.toMillis(local.settings().maxIdle()), Long.MAX_VALUE / 4);
    }

    private boolean isBoundedByLocalTtl() {
        return remote.holdsValues() || remote.link() == null;
    }

    byte @Nullable [] encode(@Nullable Object value, WriteTags tags, long life) {
        return life < 0
                        || tags.fault() != null
                        || access.isOvertaken(tags)
                        || (value == null && !local.settings().cacheNullValues())
                ? null
                : remote.encode(value);
    }

    Write localCopy(FillGuard guard, @Nullable Object value, long life) {
        return Write.fill(guard, value)
                .withLife(!isBoundedByLocalTtl() ? life : life == 0 ? localTtl : Math.min(life, localTtl));
    }

    /** A change takes two or three round trips, perhaps behind another batch's. */
    private void awaitChange(CompletableFuture<Void> sent, boolean reactive) {
        Link link = remote.link();
        long start = System.nanoTime();
        if (link != null
                && !link.isSlow()
                && !sent.isDone()
                && mayWait(reactive)
                && !Waits.quietly(sent, settings.timeout().multipliedBy(2))) {
            link.onSilence(start);
        }
        remote.warnIfStopped();
    }

    static boolean mayWait(boolean reactive) {
        return !reactive && Waits.areAllowed();
    }
}
