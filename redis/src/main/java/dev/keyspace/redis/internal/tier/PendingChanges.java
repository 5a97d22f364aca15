package dev.keyspace.redis.internal.tier;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The changes of one cache that wait to be sent, within bounds. The {@link Outbox} guards it. */
final class PendingChanges {
    /** While Redis is away, more keys than this become a clear. */
    private static final int MOST_KEYS_OFFLINE = 10_000;

    private static final long MOST_BYTES = 32 << 20;
    private static final int BYTES_PER_KEY = 150;
    private static final int BATCH = 500;
    private static final int BATCH_BYTES = 2 << 20;

    private final Map<String, Item> waiting = new LinkedHashMap<>();
    /** Those that have failed, and wait for the next heartbeat. */
    private final Map<String, Item> resting = new LinkedHashMap<>();

    private long keyBytes;
    private long valueBytes;

    /** A key's latest change, the future of all who wait for it, and whether the other nodes have been told of it before. */
    record Item(String name, Outbox.Change change, CompletableFuture<Void> done, boolean announced) {
        int valueBytes() {
            return change.bytes() == null ? 0 : change.bytes().length;
        }

        Item asRemoval(boolean told) {
            return new Item(name, Outbox.Change.REMOVAL, done, told);
        }
    }

    CompletableFuture<Void> add(String name, Outbox.Change change) {
        Item before = waiting.get(name);
        Item item = new Item(name, change, before == null ? new CompletableFuture<>() : before.done, false);
        // A conditional change must not take the place of the very change that should defeat it.
        boolean fits = (change.replaces() == null || !covers(name)) && valueBytes + item.valueBytes() <= MOST_BYTES;
        count(resting.remove(name), -1);
        put(waiting, fits ? item : item.asRemoval(false));
        return item.done;
    }

    /** Keeps a change that has failed as a removal, unless a later one has come. */
    void putOff(Item failed, boolean announced) {
        if (!waiting.containsKey(failed.name)) {
            put(resting, failed.asRemoval(announced));
        }
    }

    void wake() {
        waiting.putAll(resting);
        resting.clear();
    }

    /** Values that were queued before a link ended must not be written over the next one. */
    void forgetValues() {
        waiting.replaceAll((name, item) -> item.asRemoval(item.announced));
        valueBytes = 0;
    }

    void forgetValue(String name) {
        Item item = waiting.get(name);
        if (item != null) {
            put(waiting, item.asRemoval(item.announced));
        }
    }

    boolean isOverfull(boolean connected) {
        return keyBytes > MOST_BYTES || (!connected && size() > MOST_KEYS_OFFLINE);
    }

    /** The oldest changes, as many as are sent together. */
    List<Item> takeBatch() {
        List<Item> batch = new ArrayList<>();
        long bytes = 0;
        for (Iterator<Item> items = waiting.values().iterator();
                items.hasNext() && batch.size() < BATCH && bytes < BATCH_BYTES;
                items.remove()) {
            Item item = items.next();
            batch.add(item);
            bytes += item.valueBytes() + item.name.length();
            count(item, -1);
        }
        return batch;
    }

    /** Empties this for a clear, and gives the futures that the clear now answers. */
    List<CompletableFuture<Void>> takeAll() {
        List<CompletableFuture<Void>> futures = futures();
        waiting.clear();
        resting.clear();
        keyBytes = 0;
        valueBytes = 0;
        return futures;
    }

    List<CompletableFuture<Void>> futures() {
        return waiting.values().stream().map(Item::done).toList();
    }

    boolean covers(String name) {
        return waiting.containsKey(name) || resting.containsKey(name);
    }

    boolean hasWaiting() {
        return !waiting.isEmpty();
    }

    int size() {
        return waiting.size() + resting.size();
    }

    private void put(Map<String, Item> into, Item item) {
        count(into.put(item.name, item), -1);
        count(item, 1);
    }

    private void count(@Nullable Item item, int sign) {
        if (item != null) {
            keyBytes += sign * (long) (item.name.length() + BYTES_PER_KEY);
            valueBytes += sign * (long) item.valueBytes();
        }
    }
}
