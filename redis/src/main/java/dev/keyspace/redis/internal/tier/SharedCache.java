package dev.keyspace.redis.internal.tier;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Ticket;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.redis.internal.format.Cell;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.spring.internal.tier.SharedTier;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import reactor.core.scheduler.Schedulers;

/**
 * Keeps one local cache in step with Redis and the other nodes.
 *
 * <p>A <em>fill</em> stores what a miss has loaded. It tells nobody, or nodes would knock out each other's copies for
 * ever; and it is dropped if its ticket or its lease has been overtaken. An <em>overwrite</em>, a removal or a clear is
 * sent to all nodes.
 */
final class SharedCache implements SharedTier.Backing {
    /** A clear scans all of Redis, so it is given longer than one command. */
    private static final Duration LONGEST_CLEAR = Duration.ofSeconds(30);

    private final KeyspaceCache<Object, Object> local;
    private final CacheAccess access;
    private final RedisTier tier;
    private final Remote remote;
    private final Outbox outbox;
    private final Duration timeout;
    private final long localTtl;

    SharedCache(KeyspaceCache<Object, Object> local, RedisTier tier, Remote remote, TierSettings settings) {
        this.local = local;
        this.access = Internals.access(local);
        this.tier = tier;
        this.remote = remote;
        this.outbox = new Outbox(remote);
        this.timeout = settings.timeout();
        this.localTtl = settings.localTtl().toMillis();
    }

    Remote remote() {
        return remote;
    }

    Outbox outbox() {
        return outbox;
    }

    /** A question to Redis about one key, and then its answer. */
    private final class Question implements SharedTier.Lookup {
        private final Ticket ticket;
        private final long askedAt = System.nanoTime();

        private KeyFormat.@Nullable Name name;
        private boolean named;

        /** The header of the cell that Redis had, or of our lease; null if Redis gave no answer. */
        private byte @Nullable [] header;

        private @Nullable Write found;

        Question(Ticket ticket) {
            this.ticket = ticket;
        }

        /** Null for a key that cannot be shared. */
        KeyFormat.@Nullable Name name() {
            if (!named) {
                name = remote.name(ticket.key());
                named = true;
            }
            return name;
        }

        CompletableFuture<Optional<Link.Found>> ask(boolean blocking) {
            KeyFormat.Name name = name();
            return remote.holdsValues() && name != null && name.unique() && !outbox.covers(name.text())
                    ? remote.call(
                            link -> link.readOrLease(remote.keyPrefix() + name.text(), blocking), Optional.empty())
                    : CompletableFuture.completedFuture(Optional.empty());
        }

        SharedTier.Lookup answered(Optional<Link.Found> answer) {
            answer.ifPresent(this::read);
            if (remote.holdsValues()) {
                remote.count(found == null ? Count.MISSES : Count.HITS).increment();
            }
            return this;
        }

        private void read(Link.Found answer) {
            header = Cell.header(answer.cell());
            Cache.ValueWrapper value = remote.value(answer.cell());
            if (value != null) {
                long left = answer.millisLeft() < 0
                        ? localTtl
                        : answer.millisLeft() - (System.nanoTime() - askedAt) / 1_000_000 - 1;
                found = localCopy(ticket, value.get(), left)
                        .when(left > 0 ? Write.Condition.IF_ABSENT : Write.Condition.NEVER);
            }
        }

        @Override
        public @Nullable Write found() {
            return found;
        }

        @Override
        public SharedTier.Fill fill(@Nullable Object value) {
            KeyFormat.Name name = name();
            if (name == null) {
                return () -> Write.fill(ticket, value).when(Write.Condition.NEVER);
            }
            long life = life(ticket.key(), value);
            Write copy = localCopy(ticket, value, life);
            byte[] seen = header;
            byte[] cell = seen == null ? null : cell(value, life);
            return seen == null || cell == null
                    ? () -> copy
                    : new Offer(
                            copy,
                            remote.call(link -> link.fill(remote.keyPrefix() + name.text(), seen, cell, life), false));
        }
    }

    /** A fill that has been sent. {@code taken} completes within the time limit of a command. */
    private record Offer(Write localWrite, CompletableFuture<Boolean> taken) implements SharedTier.Fill {
        @Override
        public SharedTier.Verdict await(boolean reactive) {
            return !mayWait(reactive)
                    ? SharedTier.Verdict.UNKNOWN
                    : taken.join() ? SharedTier.Verdict.ACCEPTED : SharedTier.Verdict.DECLINED;
        }
    }

    /** A thread that must not block treats the lookup as a miss. */
    @Override
    public SharedTier.Lookup look(Ticket ticket, boolean reactive) {
        Question question = new Question(ticket);
        CompletableFuture<Optional<Link.Found>> answer = question.ask(mayWait(reactive));
        return question.answered(mayWait(reactive) ? answer.join() : Optional.empty());
    }

    @Override
    public SharedTier.Lookup unasked(Ticket ticket) {
        return new Question(ticket);
    }

    /** What follows the answer is the application's code, which must not run on Lettuce's event loop. */
    @Override
    public CompletableFuture<SharedTier.Lookup> lookAsync(Ticket ticket) {
        Question question = new Question(ticket);
        CompletableFuture<Optional<Link.Found>> answer = question.ask(false);
        return answer.isDone()
                ? answer.thenApply(question::answered)
                : answer.thenApplyAsync(question::answered, tier::continueCall);
    }

    @Override
    public void put(Object key, @Nullable Object value, boolean reactive) {
        KeyFormat.Name name = remote.name(key);
        if (name == null) {
            local.remove(key);
            return;
        }
        long life = life(key, value);
        Outbox.Change change = new Outbox.Change(name.unique() ? cell(value, life) : null, life, null);
        CompletableFuture<Void> sent;
        Ticket latest;
        // Together, so that of two writers the same one wins here and in Redis.
        synchronized (outbox) {
            sent = outbox.add(name.text(), change);
            access.overtake(key);
            latest = access.ticket(key, Ticket.NOW);
        }
        boolean stored = false;
        try (latest) {
            stored = access.write(
                    localCopy(latest, value, life).when(Write.Condition.ALWAYS).withCost(Write.UNMEASURED));
        } finally {
            if (!stored) {
                local.remove(key);
            }
            outbox.send();
        }
        awaitChange(sent, reactive);
    }

    /** In Redis the value replaces only the cell that is there now. Any other is removed. */
    @Override
    public Consumer<@Nullable Object> preparePut(Ticket ticket, boolean reactive) {
        Question question = new Question(ticket);
        byte[] header = mayWait(reactive)
                ? question.ask(true)
                        .join()
                        .map(found -> Cell.header(found.cell()))
                        .orElse(null)
                : null;
        KeyFormat.Name name = question.name();
        return value -> {
            if (name == null || ticket.isOvertaken()) {
                evict(ticket.key(), reactive);
                return;
            }
            long life = life(ticket.key(), value);
            CompletableFuture<Void> sent =
                    outbox.add(name.text(), new Outbox.Change(header == null ? null : cell(value, life), life, header));
            try {
                access.replaceOrRemove(localCopy(ticket, value, life));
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
    public boolean clear(boolean reactive) {
        CompletableFuture<Void> sent = outbox.clear();
        boolean any = local.clear() > 0;
        outbox.send();
        await(sent, LONGEST_CLEAR, reactive);
        return any;
    }

    void onMessage(Message message) {
        remote.count(Count.RECEIVED).add(Math.max(1, message.keys().size()));
        try {
            message.keys().forEach(name -> local.remove(remote.key(name)));
        } catch (RuntimeException | LinkageError e) {
            remote.unreadable("message", e);
            local.clear();
        }
        if (message.kind() == Message.Kind.CLEAR) {
            local.clear();
        }
    }

    /** Messages may have been lost, so no local copy and no queued value can be trusted. */
    void onDoubt() {
        outbox.forgetValues();
        local.clear();
    }

    /**
     * The life in Redis, 0 for none. Redis cannot see local reads, so there max-idle counts from the write. A cache that
     * shares only invalidations keeps its own settings, but is bounded by local-ttl too while none can arrive.
     */
    private long life(Object key, @Nullable Object value) {
        return remote.holdsValues() || remote.link() == null
                ? local.ttlFor(key, value)
                        .map(Duration::toMillis)
                        .orElseGet(() ->
                                Math.min(Internals.toMillis(local.settings().maxIdle()), Long.MAX_VALUE / 4))
                : Write.CONFIGURED;
    }

    private byte @Nullable [] cell(@Nullable Object value, long life) {
        return life < 0 || (value == null && !local.settings().cacheNullValues()) ? null : remote.cell(value);
    }

    private Write localCopy(Ticket ticket, @Nullable Object value, long life) {
        return Write.fill(ticket, value).withLife(life == 0 ? localTtl : Math.min(life, localTtl));
    }

    /** A change takes two commands, perhaps behind another batch's. */
    private void awaitChange(CompletableFuture<Void> sent, boolean reactive) {
        await(sent, timeout.multipliedBy(2), reactive);
    }

    private static void await(CompletableFuture<?> sent, Duration longest, boolean reactive) {
        if (!sent.isDone() && mayWait(reactive)) {
            RedisTier.await(sent, longest);
        }
    }

    private static boolean mayWait(boolean reactive) {
        return !reactive
                && !Schedulers.isInNonBlockingThread()
                && !(Thread.currentThread() instanceof io.netty.util.concurrent.FastThreadLocalThread);
    }
}
