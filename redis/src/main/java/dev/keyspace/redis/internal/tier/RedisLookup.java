package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.RedisValue;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import dev.keyspace.redis.internal.link.Waits;
import dev.keyspace.spring.internal.spi.RemoteTier;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A question to Redis about one key, then its answer, and then the fill that follows a miss. No future here fails; trouble is a
 * miss. Whatever follows a reply and sends another command runs in the background, never on Lettuce's threads.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for a lease's end, or for a fill that is made late.
final class RedisLookup implements RemoteTier.Answer {
    private static final byte[] NO_LEASE = {};
    private static final int BULK_EXTENSIONS = 40;
    private static final long FIRST_PAUSE_MILLIS = 5;
    private static final long LONGEST_PAUSE_MILLIS = 100;

    private final SharedCache cache;
    private final RedisCacheClient remote;
    private final FillGuard ticket;
    private final RemoteTier.Purpose purpose;
    private final long firstAskedAt = System.nanoTime();
    private KeyFormat.@Nullable Name name;
    private boolean named;

    /** Null if Redis gave no answer, or the lease has been given back. */
    private volatile @Nullable Answer answer;

    private volatile @Nullable Write found;
    /** For a caller that could not wait: the answer that is to come, and a ticket that stays open for its fill. */
    private @Nullable Late late;

    /** The cell that Redis had, or our lease, and the cache's generation at that time. */
    record Answer(ValueCommands.Found found, Generation generation, long askedAt) {
        byte[] header() {
            return RedisValue.header(found.cell());
        }
    }

    private record Late(CompletableFuture<?> answered, FillGuard guard) {}

    RedisLookup(SharedCache cache, FillGuard ticket, RemoteTier.Purpose purpose) {
        this.cache = cache;
        this.remote = cache.remote();
        this.ticket = ticket;
        this.purpose = purpose;
    }

    /** Null for a key that cannot be shared. */
    KeyFormat.@Nullable Name name() {
        if (!named) {
            name = remote.name(ticket.key());
            named = true;
        }
        return name;
    }

    private String text() {
        return requireNonNull(name).text();
    }

    @Nullable
    Answer answer() {
        return answer;
    }

    /** Completes with the answer set. A caller that waits anyway keeps its own time, which spares waking a timer for each read. */
    CompletableFuture<?> ask(boolean blocking) {
        KeyFormat.Name known = name();
        Link link = remote.link();
        answer = null;
        if (link == null
                || !remote.holdsValues()
                || known == null
                || !known.unique()
                || !link.isWhole()
                || link.denials().refuses("EVAL")
                || cache.outbox().covers(known.text())) {
            return CompletableFuture.completedFuture(null);
        }
        long askedAt = System.nanoTime();
        byte[] lease = purpose == RemoteTier.Purpose.PEEK
                ? NO_LEASE
                : RedisValue.lease(purpose == RemoteTier.Purpose.SOLE_LOAD);
        CompletableFuture<byte[]> generation = remote.generations().read(link);
        CompletableFuture<List<Object>> read = remote.cells(link).read(known.text(), lease, Leases.LIFE_MILLIS);
        CompletableFuture<?> both = generation.thenAcceptBoth(read, (current, reply) -> {
            ValueCommands.Found cell = ValueCommands.found(reply);
            if (cell != null && Arrays.equals(cell.cell(), lease)) {
                cache.leases().add(lease, known.text(), ticket);
            }
            answer = cell == null ? null : new Answer(cell, Generation.decode(current), askedAt);
        });
        return limit(link, askedAt, blocking, both, generation, read);
    }

    /** Gives null after a failure or a timeout, which also cancels the commands. */
    private <T> CompletableFuture<@Nullable T> limit(
            Link link, long askedAt, boolean blocking, CompletableFuture<T> work, CompletableFuture<?>... commands) {
        if (blocking && !Waits.quietly(work, cache.settings().timeout())) {
            work.completeExceptionally(new TimeoutException());
        }
        timeOut(link, work, purpose == RemoteTier.Purpose.BULK_FILL ? BULK_EXTENSIONS : 0);
        return work.handle((result, failure) -> {
            if (failure != null) {
                Stream.of(commands).forEach(command -> command.completeExceptionally(failure));
                remote.failed(link, failure);
                if (FailureKind.of(failure) == FailureKind.SILENT) {
                    link.onSilence(askedAt);
                }
            }
            return result;
        });
    }

    /** The time is extended while the server is still working through earlier commands. */
    private void timeOut(Link link, CompletableFuture<?> work, int extensions) {
        Duration timeout = cache.settings().timeout();
        (extensions == 0 ? work : work.copy())
                .orTimeout(timeout.toNanos(), TimeUnit.NANOSECONDS)
                .whenComplete((result, failure) -> {
                    if (!work.isDone()) {
                        timeOut(link, work, link.hasRepliedWithin(timeout) ? extensions - 1 : 0);
                    }
                });
    }

    /** Decodes the answer, and gives what is left to do before the caller may load: nothing, or to wait for another node. */
    private CompletableFuture<RedisLookup> settle(long pauseMillis) {
        Answer now = answer;
        Link link = remote.link();
        boolean admitted = now != null && now.generation.admits(now.found.cell());
        if (now == null || link == null || !admitted || !RedisValue.isTagged(now.found.cell())) {
            return decide(now, admitted && now != null && !RedisValue.isTagged(now.found.cell()), pauseMillis);
        }
        try {
            Map<String, String> tokens = RedisValue.tags(now.found.cell());
            return remote.tagOutbox().coversAny(tokens.keySet())
                    ? decide(now, false, pauseMillis)
                    : limit(link, System.nanoTime(), false, remote.tokens().areCurrent(link, tokens))
                            .thenComposeAsync(
                                    current -> decide(now, Boolean.TRUE.equals(current), pauseMillis),
                                    remote::inBackground);
        } catch (RuntimeException e) {
            remote.unreadable("value", e);
            return decide(now, false, pauseMillis);
        }
    }

    private CompletableFuture<RedisLookup> decide(@Nullable Answer now, boolean counts, long pauseMillis) {
        if (now != null && counts) {
            found = cache.localCopyOf(ticket, now);
        }
        Link link = remote.link();
        boolean sole = purpose == RemoteTier.Purpose.SOLE_LOAD
                && System.nanoTime() - firstAskedAt
                        < cache.settings().loadWait().toNanos();
        if (found != null
                || now == null
                || link == null
                || !sole
                || cache.leases().holds(now.found.cell())) {
            return CompletableFuture.completedFuture(counted());
        }
        if (RedisValue.isSoleLease(now.found.cell())) {
            return askAgain(pauseMillis);
        }
        // What is there is of no use, and nobody is known to be replacing it. The first to put a lease in its place
        // loads.
        byte[] lease = RedisValue.lease(true);
        CompletableFuture<Boolean> swap = remote.cells(link).fill(text(), now.header(), lease, Leases.LIFE_MILLIS);
        return limit(link, System.nanoTime(), false, swap)
                .thenComposeAsync(
                        taken -> {
                            if (Boolean.FALSE.equals(taken)) {
                                return askAgain(pauseMillis);
                            }
                            answer = taken == null
                                    ? null
                                    : new Answer(new ValueCommands.Found(lease, 0), now.generation, now.askedAt);
                            if (taken != null) {
                                cache.leases().add(lease, text(), ticket);
                            }
                            return CompletableFuture.completedFuture(counted());
                        },
                        remote::inBackground);
    }

    CompletableFuture<RedisLookup> settle() {
        return settle(FIRST_PAUSE_MILLIS);
    }

    private CompletableFuture<RedisLookup> askAgain(long pauseMillis) {
        return CompletableFuture.supplyAsync(
                        () -> ask(false),
                        CompletableFuture.delayedExecutor(pauseMillis, TimeUnit.MILLISECONDS, remote::inBackground))
                .thenCompose(asked -> asked)
                .thenComposeAsync(
                        answered -> settle(Math.min(LONGEST_PAUSE_MILLIS, 2 * pauseMillis)), remote::inBackground);
    }

    private RedisLookup counted() {
        if (remote.holdsValues()) {
            remote.count(found == null ? TierCounter.MISSES : TierCounter.HITS).increment();
        }
        return this;
    }

    /** For a caller that cannot wait. It is told of a miss, and its fill follows the answer. */
    RedisLookup askWithoutWaiting() {
        if (purpose != RemoteTier.Purpose.PEEK && remote.holdsValues()) {
            FillGuard guard = cache.ticket(ticket.key());
            late = new Late(ask(false), guard);
        }
        return counted();
    }

    @Override
    public @Nullable Write found() {
        return found;
    }

    @Override
    public void abandon() {
        Late coming = late;
        if (coming == null) {
            giveBackLease();
        } else {
            late = null;
            coming.guard.close();
            coming.answered.thenRunAsync(this::giveBackLease, remote::inBackground);
        }
    }

    private void giveBackLease() {
        Answer now = answer;
        Link link = remote.link();
        answer = null;
        if (now != null && cache.leases().remove(now.header()) && link != null) {
            remote.cells(link).removeIf(text(), 0, now.header());
        }
    }

    @Override
    public RemoteTier.Fill fill(@Nullable Object value, WriteTags tags) {
        if (name() == null) {
            return () -> Write.fill(ticket, value).when(Write.Condition.NEVER);
        }
        long life = cache.life(ticket.key(), value);
        Write copy = cache.localCopy(ticket, value, life).withTags(tags);
        Late coming = late;
        byte[] cell = answer == null && coming == null ? null : cache.cell(value, tags, life);
        if (cell == null) {
            abandon();
            return () -> copy;
        }
        if (coming == null) {
            return new Offer(copy, send(cell, tags, life));
        }
        late = null;
        coming.answered.thenRunAsync(() -> fillLate(coming.guard, cell, tags, life), remote::inBackground);
        return () -> copy;
    }

    private CompletableFuture<RemoteTier.Verdict> send(byte[] cell, WriteTags tags, long life) {
        Answer now = answer;
        Link link = remote.link();
        if (now == null || link == null) {
            return CompletableFuture.completedFuture(RemoteTier.Verdict.UNKNOWN);
        }
        cache.leases().remove(now.header());
        long bounded = TagTokens.life(life, tags);
        ValueCommands cells = remote.cells(link);
        CompletableFuture<Boolean> taken = tags.names().isEmpty()
                ? cells.fill(text(), now.header(), now.generation.stamp(cell), life)
                : remote.tokens()
                        .attach(link, now.generation.stamp(cell), tags, bounded)
                        .thenComposeAsync(
                                tagged -> tagged.isPresent()
                                        ? cells.fill(text(), now.header(), tagged.get(), bounded)
                                        : cells.removeIf(text(), 0, now.header())
                                                .thenApply(removed -> false),
                                remote::inBackground);
        return limit(link, System.nanoTime(), false, taken).thenCompose(accepted -> {
            if (Boolean.FALSE.equals(accepted)) {
                // Another node's value has won, or the key has changed. The next call gets what Redis has.
                return CompletableFuture.supplyAsync(
                        () -> {
                            cache.dropLocal(ticket.key());
                            return RemoteTier.Verdict.DECLINED;
                        },
                        remote::inBackground);
            }
            if (accepted != null) {
                link.denials().onStored();
            }
            return CompletableFuture.completedFuture(
                    accepted == null ? RemoteTier.Verdict.UNKNOWN : RemoteTier.Verdict.ACCEPTED);
        });
    }

    /** The method may have read its source before the lease was taken, so an eviction's message may still be on its way. */
    private void fillLate(FillGuard guard, byte[] cell, WriteTags tags, long life) {
        Answer now = answer;
        if (now == null
                || guard.isOvertaken()
                || (!RedisValue.isLease(now.found.cell())
                        && !RedisValue.isTagged(now.found.cell())
                        && now.generation.admits(now.found.cell()))) {
            guard.close();
            giveBackLease();
        } else {
            send(cell, tags, life);
            cache.watchLateFill(guard, text(), RedisValue.header(now.generation.stamp(cell)));
        }
    }

    /** A fill that has been sent. {@code verdict} completes within the time limit of a command. */
    private record Offer(Write localWrite, CompletableFuture<RemoteTier.Verdict> verdict) implements RemoteTier.Fill {
        @Override
        public RemoteTier.Verdict await(boolean reactive) {
            return SharedCache.mayWait(reactive) ? verdict.join() : RemoteTier.Verdict.UNKNOWN;
        }
    }
}
