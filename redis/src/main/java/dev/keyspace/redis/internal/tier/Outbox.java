package dev.keyspace.redis.internal.tier;

import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.FailureKind;
import dev.keyspace.redis.internal.link.Link;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The changes to one cache that Redis and the other nodes have yet to see.
 *
 * <p>One task at a time sends them: a clear first, and then the keys in batches, each followed by its messages. That keeps a put
 * after a clear, and lets no node refill from a value that is about to go. A change that fails comes back as a removal, as do those
 * made while Redis is away, because a value that waited may have been superseded elsewhere.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks only pass on a completion.
final class Outbox {
    private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);
    /** A clear's caller gives the sweep this long, which empties a small database. */
    private static final long SWEEP_MILLIS = 50;

    private final RedisCacheClient remote;
    private final GenerationSweeper sweeper;
    private final PendingChanges pending = new PendingChanges();
    private Map<String, PendingChanges.Item> sending = Map.of();
    private @Nullable Clear waitingClear;
    private @Nullable Clear sendingClear;
    private boolean clearRests;
    private boolean draining;

    /**
     * A Redis value to store with its life, or a removal if {@code bytes} is null. With a {@code replaces} header the
     * value is stamped already, and becomes a removal unless Redis still has that header.
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Change(byte @Nullable [] bytes, long life, byte @Nullable [] replaces, WriteTags tags) {
        static final Change REMOVAL = new Change(null, 0, null, WriteTags.NONE);
    }

    /** Why a cache is cleared in Redis. Each includes the one before. */
    enum Cause {
        /** A node of the first release has cleared it, and removed either everything or nothing. */
        OLD_PEER,
        /** Redis may hold outdated values. Other nodes see that for themselves. */
        POSSIBLY_STALE,
        /** Redis has refused to remove a value. The other nodes are told once a new generation hides it. */
        UNREMOVABLE,
        APPLICATION
    }

    /** {@code untold} is true while the application has cleared and the other nodes have not heard of it at all. */
    private record Clear(Cause cause, CompletableFuture<Void> done, boolean untold) {
        Clear and(@Nullable Clear other) {
            return other == null
                    ? this
                    : new Clear(
                            cause.compareTo(other.cause) > 0 ? cause : other.cause,
                            other.done.isDone() ? done : other.done,
                            untold || other.untold);
        }
    }

    Outbox(RedisCacheClient remote) {
        this.remote = remote;
        this.sweeper = new GenerationSweeper(remote);
    }

    /** Queues a change; {@link #send} must follow. The future completes when it has been applied or put off. */
    synchronized CompletableFuture<Void> add(String key, Change change) {
        boolean connected = remote.link() != null;
        CompletableFuture<Void> done = pending.add(key, connected ? change : Change.REMOVAL);
        if (pending.isOverfull(connected)) {
            clear(Cause.APPLICATION);
        }
        return connected ? done : DONE;
    }

    synchronized CompletableFuture<Void> clear(Cause cause) {
        Clear clear = new Clear(cause, new CompletableFuture<>(), cause == Cause.APPLICATION).and(waitingClear);
        clearRests &= cause != Cause.APPLICATION;
        waitingClear = clear;
        if (cause == Cause.APPLICATION) {
            List<CompletableFuture<Void>> superseded = pending.takeAll();
            clear.done.thenRun(() -> superseded.forEach(done -> done.complete(null)));
        } else {
            pending.forgetValues();
        }
        return remote.link() != null ? clear.done : DONE;
    }

    /** Another node has changed a key, or with null all keys. A value that waits behind other changes may be the older one. */
    synchronized void onChangedElsewhere(@Nullable String key) {
        if (sending.isEmpty() && sendingClear == null) {
            return;
        }
        if (key == null) {
            pending.forgetValues();
        } else {
            pending.forgetValue(key);
        }
    }

    synchronized boolean isClearing() {
        return waitingClear != null || sendingClear != null;
    }

    /** Whether Redis may still hold a value that this node has replaced or removed. */
    synchronized boolean covers(String key) {
        return isClearing() || pending.covers(key) || sending.containsKey(key) || sweeper.coversAll();
    }

    /** The changes that have not been sent, and with {@code sweeps} those whose old values are just being removed. */
    synchronized int size(boolean sweeps) {
        return pending.size()
                + sending.size()
                + (waitingClear == null ? 0 : 1)
                + (sendingClear == null ? 0 : 1)
                + sweeper.pending(sweeps).size();
    }

    /** Completes when all that is queued now has been applied or put off. */
    synchronized CompletableFuture<Void> flushed() {
        List<CompletableFuture<Void>> all = new ArrayList<>(pending.futures());
        sending.values().forEach(item -> all.add(item.done()));
        Stream.of(waitingClear, sendingClear).filter(Objects::nonNull).forEach(clear -> all.add(clear.done));
        all.addAll(sweeper.pending(true));
        return remote.link() == null ? DONE : CompletableFuture.allOf(all.toArray(CompletableFuture<?>[]::new));
    }

    /** The link has ended, or may have lost messages. Nobody is to wait for it any more. */
    void onPossibleStaleness() {
        List<CompletableFuture<Void>> waited = new ArrayList<>();
        synchronized (this) {
            pending.forgetValues();
            if (remote.link() == null) {
                waited.addAll(pending.futures());
                Stream.ofNullable(waitingClear).forEach(clear -> waited.add(clear.done));
            }
        }
        waited.forEach(done -> done.complete(null));
    }

    void onHeartbeat() {
        synchronized (this) {
            pending.wake();
            clearRests = false;
        }
        send();
        sweeper.onHeartbeat();
    }

    void send() {
        synchronized (this) {
            if (draining || remote.link() == null || !hasWork()) {
                return;
            }
            draining = true;
        }
        remote.inBackground(this::drain);
    }

    private boolean hasWork() {
        return (waitingClear != null && !clearRests) || pending.hasWaiting();
    }

    private void drain() {
        while (true) {
            Link link = remote.link();
            Clear clear;
            List<PendingChanges.Item> batch;
            synchronized (this) {
                draining = link != null && hasWork();
                if (link == null || !draining) {
                    return;
                }
                clear = clearRests ? null : waitingClear;
                waitingClear = clear == null ? waitingClear : null;
                batch = clear == null ? pending.takeBatch() : List.of();
                sendingClear = clear;
                sending = batch.stream().collect(Collectors.toMap(PendingChanges.Item::name, item -> item));
            }
            if (clear != null) {
                send(link, clear);
            } else {
                send(link, batch);
            }
        }
    }

    private void send(Link link, Clear clear) {
        CompletableFuture<Void> swept = DONE;
        boolean again = false;
        boolean untold = clear.untold;
        try {
            swept = apply(link, clear.cause);
            remote.count(TierCounter.SENT).add(clear.cause == Cause.APPLICATION ? 1 : 0);
        } catch (ExecutionException | RuntimeException failure) {
            remote.failed(link, failure);
            again = true;
            // The others can at least drop their copies, and are told again when it has worked.
            untold = untold && !remote.announce(link, Message.Kind.CLEAR, List.of());
        } finally {
            synchronized (this) {
                sendingClear = null;
                if (again) {
                    clearRests = waitingClear == null;
                    waitingClear = new Clear(clear.cause, clear.done, untold).and(waitingClear);
                }
            }
            swept.thenRun(() -> clear.done.complete(null));
        }
    }

    /** Begins a generation and starts its sweep. The future tells when the caller may go on. */
    private CompletableFuture<Void> apply(Link link, Cause cause) throws ExecutionException {
        GenerationSweeper.Reach reach =
                cause == Cause.OLD_PEER ? GenerationSweeper.Reach.SIGNED : GenerationSweeper.Reach.OUTDATED;
        boolean oldPeers = remote.mayHaveOldPeers();
        boolean any = true;
        try {
            // Other nodes may share this cache's values although this one does not, as in a rolling deploy.
            Generation last = remote.generations().last();
            any = link.takesKeys()
                    && remote.generations()
                            .begin(
                                    link,
                                    cause == Cause.OLD_PEER && (last == null || last.swept()),
                                    !remote.holdsValues());
        } catch (ExecutionException failure) {
            if (FailureKind.of(failure).isTransient()) {
                throw failure;
            }
            reach = GenerationSweeper.Reach.EVERYTHING;
            any = removeGeneration(link);
        }
        boolean announce = cause.compareTo(Cause.UNREMOVABLE) >= 0;
        boolean afterSweep = announce
                && (reach == GenerationSweeper.Reach.EVERYTHING || oldPeers)
                && (any || (link.takesKeys() && remote.hasHeardOldPeers()));
        if (announce && !afterSweep && !remote.announce(link, Message.Kind.CLEAR, List.of())) {
            throw new ExecutionException(new TimeoutException("The clear was not announced"));
        }
        CompletableFuture<Void> swept = any || afterSweep
                ? sweeper.request(any ? reach : GenerationSweeper.Reach.EVERYTHING, afterSweep)
                : DONE;
        return afterSweep ? swept : swept.copy().completeOnTimeout(null, SWEEP_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** If that is refused too, a cache with values keeps its clear, and reads nothing from Redis until that has worked. */
    private boolean removeGeneration(Link link) throws ExecutionException {
        try {
            return remote.generations().remove(link) || remote.holdsValues();
        } catch (ExecutionException failure) {
            if (remote.holdsValues() || FailureKind.of(failure).isTransient()) {
                throw failure;
            }
            return false;
        }
    }

    private void send(Link link, List<PendingChanges.Item> batch) {
        Map<String, FailureKind> failed = new HashMap<>();
        boolean told = false;
        try {
            failed.putAll(new ChangeBatch(remote, link).apply(batch));
            told = remote.announce(
                    link,
                    Message.Kind.DROP,
                    batch.stream()
                            .filter(item -> !(item.announced() && failed.containsKey(item.name())))
                            .map(PendingChanges.Item::name)
                            .toList());
        } finally {
            synchronized (this) {
                sending = Map.of();
                for (PendingChanges.Item item : batch) {
                    FailureKind kind = failed.get(item.name());
                    if (!told || (kind != null && kind.isTransient())) {
                        pending.putOff(item, told);
                    } else {
                        remote.count(TierCounter.SENT).increment();
                    }
                }
                // What cannot be removed is hidden by a new generation.
                if (remote.holdsValues() && failed.values().stream().anyMatch(kind -> !kind.isTransient())) {
                    clear(Cause.UNREMOVABLE);
                }
            }
            batch.forEach(item -> item.done().complete(null));
        }
    }
}
