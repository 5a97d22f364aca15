package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.EntryOptions;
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
import org.jspecify.annotations.Nullable;

/**
 * One key's lookup in Redis, and the fill that follows a miss. No future here fails: any failure counts as a miss.
 * Whatever follows a reply and sends another command runs in the background, never on Lettuce's threads.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for a lease's end, or for a fill that is made late.
final class RedisLookup implements RemoteTier.Answer {
    static final byte[] NO_LEASE = {};

    /** Two nodes that work out the same deadline may differ by this much. */
    private static final long SLACK_MILLIS = 1_000;

    private static final int BULK_EXTENSIONS = 40;
    private static final long FIRST_PAUSE_MILLIS = 5;
    private static final long LONGEST_PAUSE_MILLIS = 100;

    private final SharedCache cache;
    private final RedisCacheClient remote;
    private final FillGuard guard;
    private final RemoteTier.Purpose purpose;
    private final long firstAskedAt = System.nanoTime();
    private KeyFormat.@Nullable Name name;
    private boolean named;

    /** Null if Redis gave no answer, or the lease has been given back. */
    private volatile @Nullable Reply answer;

    private volatile @Nullable Write found;
    /** For a caller that could not wait: the answer that is to come, and a fill guard that stays open for its fill. */
    private @Nullable Late late;

    /** What Redis held, or our lease, and the cache's generation at that time. */
    record Reply(ValueCommands.Found found, Generation generation, long askedAt) {
        byte[] header() {
            return RedisValue.header(found.bytes());
        }
    }

    private record Late(CompletableFuture<?> answered, FillGuard guard) {}

    RedisLookup(SharedCache cache, FillGuard guard, RemoteTier.Purpose purpose) {
        this.cache = cache;
        this.remote = cache.remote();
        this.guard = guard;
        this.purpose = purpose;
    }

    /** Null for a key that cannot be shared. */
    KeyFormat.@Nullable Name name() {
        if (!named) {
            name = remote.name(guard.key());
            named = true;
        }
        return name;
    }

    private String text() {
        return requireNonNull(name).text();
    }

    @Nullable
    Reply answer() {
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
                || link.isSlow()
                || link.refusedCommands().refuses("EVAL")
                || cache.outbox().covers(known.text())) {
            return CompletableFuture.completedFuture(null);
        }
        long askedAt = System.nanoTime();
        byte[] lease = purpose == RemoteTier.Purpose.PEEK
                ? NO_LEASE
                : RedisValue.lease(purpose == RemoteTier.Purpose.SOLE_LOAD);
        CompletableFuture<byte[]> generation = remote.generations().read(link);
        CompletableFuture<List<Object>> read = remote.commands(link).read(known.text(), lease, Leases.LIFE_MILLIS);
        CompletableFuture<?> both = generation.thenAcceptBoth(read, (current, reply) -> {
            ValueCommands.Found stored = ValueCommands.found(reply);
            if (stored != null && Arrays.equals(stored.bytes(), lease)) {
                cache.leases().add(lease, known.text(), guard);
            }
            answer = stored == null ? null : new Reply(stored, Generation.decode(current), askedAt);
        });
        return limit(link, askedAt, blocking, both, () -> {
            generation.cancel(false);
            read.cancel(false);
            giveBack(link, lease);
        });
    }

    /** Gives null after a failure or a timeout, and then runs {@code undo}. */
    private <T> CompletableFuture<@Nullable T> limit(
            Link link, long askedAt, boolean blocking, CompletableFuture<T> work, Runnable undo) {
        if (blocking && !Waits.quietly(work, cache.settings().timeout())) {
            work.completeExceptionally(new TimeoutException());
        }
        timeOut(link, work, purpose == RemoteTier.Purpose.BULK_FILL ? BULK_EXTENSIONS : 0);
        return work.handle((result, failure) -> {
            if (failure != null) {
                undo.run();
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
        Reply now = answer;
        Link link = remote.link();
        if (now == null
                || link == null
                || RedisValue.isLease(now.found.bytes())
                || !now.generation.admits(now.found.bytes())) {
            return decide(now, null, pauseMillis);
        }
        try {
            Map<String, String> tokens = RedisValue.tags(now.found.bytes());
            if (remote.tagOutbox().coversAny(tokens.keySet())) {
                return decide(now, null, pauseMillis);
            }
            CompletableFuture<Long> age = remote.ages()
                    .of(link, text(), now.found, purpose == RemoteTier.Purpose.REFRESH)
                    .thenCombine(
                            remote.tokens().areCurrent(link, tokens),
                            (millis, current) -> current ? millis : ValueAges.UNUSABLE);
            return age.isDone() && !age.isCompletedExceptionally()
                    ? decide(now, age.join(), pauseMillis)
                    : limit(link, System.nanoTime(), false, age, () -> {})
                            .thenComposeAsync(millis -> decide(now, millis, pauseMillis), remote::inBackground);
        } catch (RuntimeException e) {
            remote.unreadable("value", e);
            return decide(now, null, pauseMillis);
        }
    }

    /** {@code age} is null unless the answer holds a value that may count. */
    private CompletableFuture<RedisLookup> decide(@Nullable Reply now, @Nullable Long age, long pauseMillis) {
        if (now != null && age != null && age != ValueAges.UNUSABLE) {
            Write copy = cache.localCopyOf(guard, now);
            found = copy == null ? null : copy.withAge(age);
        }
        Link link = remote.link();
        boolean sole = purpose == RemoteTier.Purpose.SOLE_LOAD
                && System.nanoTime() - firstAskedAt
                        < cache.settings().loadWait().toNanos();
        if (found != null
                || now == null
                || link == null
                || !sole
                || cache.leases().holds(now.found.bytes())) {
            return CompletableFuture.completedFuture(counted());
        }
        if (RedisValue.isSoleLease(now.found.bytes())) {
            return askAgain(pauseMillis);
        }
        // Redis holds nothing usable, and no node is known to be loading. The first to put a lease there loads.
        byte[] lease = RedisValue.lease(true);
        CompletableFuture<Boolean> swap = remote.commands(link).fill(text(), now.header(), lease, Leases.LIFE_MILLIS);
        return limit(link, System.nanoTime(), false, swap, () -> giveBack(link, lease))
                .thenComposeAsync(
                        taken -> {
                            if (Boolean.FALSE.equals(taken)) {
                                return askAgain(pauseMillis);
                            }
                            answer = taken == null
                                    ? null
                                    : new Reply(new ValueCommands.Found(lease, 0), now.generation, now.askedAt);
                            if (taken != null) {
                                cache.leases().add(lease, text(), guard);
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
            FillGuard lateGuard = cache.openGuard(guard.key());
            late = new Late(ask(false), lateGuard);
        }
        return counted();
    }

    @Override
    public @Nullable Write found() {
        return found;
    }

    @Override
    public boolean outlives(long life) {
        Reply now = answer;
        return now != null && (now.found.millisLeft() < 0 || now.found.millisLeft() - SLACK_MILLIS > life);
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
        Reply now = answer;
        Link link = remote.link();
        answer = null;
        if (now != null && cache.leases().remove(now.header()) && link != null) {
            remote.commands(link).removeIf(text(), 0, now.header());
        }
    }

    /** A command that has failed may have left this lease in Redis, where other nodes would wait for it. */
    private void giveBack(Link link, byte[] lease) {
        if (RedisValue.isLease(lease)) {
            cache.leases().remove(lease);
            remote.commands(link).removeIf(text(), 0, lease);
        }
    }

    @Override
    public RemoteTier.Fill fill(@Nullable Object value, EntryOptions options) {
        WriteTags tags = options.tags();
        if (name() == null) {
            return () -> Write.fill(guard, value).when(Write.Condition.NEVER);
        }
        long life = cache.life(guard.key(), value, options);
        Write copy = cache.localCopy(guard, value, life).withTags(tags);
        Late coming = late;
        byte[] bytes = answer == null && coming == null ? null : cache.encode(value, tags, life);
        if (bytes == null) {
            abandon();
            return () -> copy;
        }
        if (coming == null) {
            return new Offer(copy, send(bytes, tags, life));
        }
        late = null;
        coming.answered.thenRunAsync(() -> fillLate(coming.guard, bytes, tags, life), remote::inBackground);
        return () -> copy;
    }

    private CompletableFuture<RemoteTier.Verdict> send(byte[] bytes, WriteTags tags, long life) {
        Reply now = answer;
        Link link = remote.link();
        if (now == null || link == null) {
            return CompletableFuture.completedFuture(RemoteTier.Verdict.UNKNOWN);
        }
        byte[] lease = cache.leases().remove(now.header()) ? now.header() : NO_LEASE;
        byte[] stamped = now.generation.stamp(bytes);
        long bounded = TagTokens.life(life, tags);
        ValueCommands commands = remote.commands(link);
        CompletableFuture<Boolean> taken = tags.names().isEmpty()
                ? commands.fill(text(), now.header(), stamped, life)
                : remote.tokens()
                        .attach(link, stamped, tags, bounded)
                        .thenComposeAsync(
                                tagged -> tagged.isPresent()
                                        ? commands.fill(text(), now.header(), tagged.get(), bounded)
                                        : commands.removeIf(text(), 0, now.header())
                                                .thenApply(removed -> false),
                                remote::inBackground);
        // Redis may take the value after the caller has stopped waiting.
        taken.thenAccept(accepted -> {
            if (accepted) {
                remote.ages().onStored(link, text(), stamped, bounded);
            }
        });
        return limit(link, System.nanoTime(), false, taken.copy(), () -> giveBack(link, lease))
                .thenCompose(accepted -> {
                    if (Boolean.FALSE.equals(accepted)) {
                        // Another node's value has won, or the key has changed. The next call gets what Redis has.
                        return CompletableFuture.supplyAsync(
                                () -> {
                                    cache.dropLocal(guard.key());
                                    return RemoteTier.Verdict.DECLINED;
                                },
                                remote::inBackground);
                    }

                    return CompletableFuture.completedFuture(
                            accepted == null ? RemoteTier.Verdict.UNKNOWN : RemoteTier.Verdict.ACCEPTED);
                });
    }

    /** The method may have read its source before the lease was taken, so an eviction's message may still be on its way. */
    private void fillLate(FillGuard lateGuard, byte[] bytes, WriteTags tags, long life) {
        Reply now = answer;
        if (now == null
                || lateGuard.isOvertaken()
                || (purpose != RemoteTier.Purpose.REFRESH
                        && !RedisValue.isLease(now.found.bytes())
                        && !RedisValue.isTagged(now.found.bytes())
                        && now.generation.admits(now.found.bytes()))) {
            lateGuard.close();
            giveBackLease();
        } else {
            send(bytes, tags, life);
            cache.watchLateFill(lateGuard, text(), RedisValue.header(now.generation.stamp(bytes)));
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
