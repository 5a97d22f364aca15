package dev.keyspace.redis.internal.tier;

import static java.util.Objects.requireNonNull;

import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.link.Link;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The changes to one cache that Redis and the other nodes have yet to see.
 *
 * <p>One batch is under way at a time: a clear, then the keys, then the messages. That keeps a put after a clear, and
 * lets no node refill from a value that is about to go. A batch that fails comes back as removals, as do changes made
 * while Redis is away, because a value that waited may have been superseded elsewhere.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A batch's end is handled by its callback.
final class Outbox {
    /** With more keys waiting than this, the whole cache is cleared instead. */
    static final int MOST_KEYS = 10_000;

    private static final long MOST_BYTES = 32 << 20;
    private static final int KEYS_PER_MESSAGE = 100;

    private static final CompletableFuture<Void> DONE = CompletableFuture.completedFuture(null);

    private final Remote remote;
    private Batch waiting = new Batch();
    private @Nullable Batch sending;

    /**
     * A cell to store with its life, or with a null cell a removal. With a {@code replaces} header it is a removal too,
     * unless Redis still has that cell.
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Change(byte @Nullable [] cell, long life, byte @Nullable [] replaces) {
        static final Change REMOVAL = new Change(null, 0, null);
    }

    private static final class Batch {
        final Map<String, Change> changes = new LinkedHashMap<>();
        final CompletableFuture<Void> done = new CompletableFuture<>();
        boolean clear;
        long keyBytes;
        long valueBytes;

        void add(String key, Change change) {
            // A conditional change must not take the place of the very change that should defeat it.
            boolean fits = change.cell != null
                    && (change.replaces == null || !changes.containsKey(key))
                    && valueBytes + change.cell.length <= MOST_BYTES;
            valueBytes += fits ? requireNonNull(change.cell).length : 0;
            if (changes.put(key, fits ? change : Change.REMOVAL) == null) {
                keyBytes += key.length();
            }
            if (changes.size() > MOST_KEYS || keyBytes > MOST_BYTES) {
                clearAll();
            }
        }

        void clearAll() {
            clear = true;
            changes.clear();
            keyBytes = 0;
            valueBytes = 0;
        }

        boolean covers(String key) {
            return clear || changes.containsKey(key);
        }

        int size() {
            return changes.size() + (clear ? 1 : 0);
        }
    }

    Outbox(Remote remote) {
        this.remote = remote;
    }

    /** Queues a change; {@link #send} must follow. The future completes when it has been applied or put off. */
    synchronized CompletableFuture<Void> add(String key, Change change) {
        boolean connected = remote.link() != null;
        waiting.add(key, connected ? change : Change.REMOVAL);
        return connected ? waiting.done : DONE;
    }

    synchronized CompletableFuture<Void> clear() {
        waiting.clearAll();
        return remote.link() != null ? waiting.done : DONE;
    }

    /** Whether Redis may still hold a value that this node has replaced or removed. */
    synchronized boolean covers(String key) {
        return waiting.covers(key) || (sending != null && sending.covers(key));
    }

    synchronized int size() {
        return waiting.size() + (sending == null ? 0 : sending.size());
    }

    /** Completes when all that is queued now has been applied or put off. */
    synchronized CompletableFuture<Void> flushed() {
        return remote.link() == null ? DONE : waiting.size() > 0 ? waiting.done : sending != null ? sending.done : DONE;
    }

    void send() {
        Link link = remote.link();
        Batch batch;
        synchronized (this) {
            if (link == null || sending != null || waiting.size() == 0) {
                return;
            }
            batch = waiting;
            sending = batch;
            waiting = new Batch();
        }
        long sentAt = System.nanoTime();
        DONE.thenCompose(start -> apply(link, batch))
                .thenCompose(applied -> announce(link, batch))
                .whenComplete((announced, failure) -> finish(link, batch, sentAt, failure));
    }

    private CompletableFuture<Void> apply(Link link, Batch batch) {
        if (!remote.holdsValues()) {
            return DONE;
        }
        CompletableFuture<?> cleared = batch.clear ? link.unlinkAll(remote.keyPrefix()) : DONE;
        return cleared.thenCompose(done -> CompletableFuture.allOf(batch.changes.entrySet().stream()
                .map(each -> write(link, remote.keyPrefix() + each.getKey(), each.getValue()))
                .toArray(CompletableFuture<?>[]::new)));
    }

    private static CompletableFuture<?> write(Link link, String key, Change change) {
        return change.cell == null
                ? link.unlink(key)
                : change.replaces != null
                        ? link.replaceOrUnlink(key, change.replaces, change.cell, change.life)
                        : link.set(key, change.cell, change.life);
    }

    private CompletableFuture<Void> announce(Link link, Batch batch) {
        if (batch.clear) {
            return CompletableFuture.allOf(link.publish(Message.Kind.CLEAR, remote.cache(), List.of()));
        }
        List<String> keys = List.copyOf(batch.changes.keySet());
        return CompletableFuture.allOf(IntStream.iterate(0, from -> from < keys.size(), from -> from + KEYS_PER_MESSAGE)
                .mapToObj(from -> link.publish(
                        Message.Kind.DROP,
                        remote.cache(),
                        keys.subList(from, Math.min(keys.size(), from + KEYS_PER_MESSAGE))))
                .toArray(CompletableFuture<?>[]::new));
    }

    private void finish(Link link, Batch batch, long sentAt, @Nullable Throwable failure) {
        Batch overtaken = null;

        synchronized (this) {
            sending = null;

            if (failure != null) {
                overtaken = waiting;
                waiting = asRemovals(batch, overtaken);
            }
        }
        if (failure == null) {
            link.writes.onSuccess();
            remote.count(Count.SENT).add(batch.size());
        } else {
            remote.failed(link, failure, link.writes.onFailure(sentAt));
        }
        batch.done.complete(null);
        if (overtaken != null) {
            overtaken.done.complete(null);
        }
        send();
    }

    /** Values that were queued just before the link ended must not be written after it has come back. */
    synchronized void forgetValues() {
        waiting.changes.replaceAll((key, change) -> Change.REMOVAL);
    }

    private static Batch asRemovals(Batch first, Batch second) {
        Batch merged = new Batch();
        merged.clear = first.clear || second.clear;
        Stream.concat(first.changes.keySet().stream(), second.changes.keySet().stream())
                .forEach(key -> merged.add(key, Change.REMOVAL));
        return merged;
    }
}
