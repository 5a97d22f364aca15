package dev.keyspace.internal.snapshot;

import dev.keyspace.Codec;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Nulls;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.net.URL;
import java.nio.channels.WritableByteChannel;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Streams the entries of some caches to a file, in one pass and outside all locks. */
public final class SnapshotWriter {
    /** The entries whose scores stand for all when ranks are given out. */
    private static final int SAMPLE = 4_096;

    private final Engine engine;
    private final Codec codec;
    private final Predicate<Object> passedOver;
    private long skipped;

    /** The values that {@code passedOver} accepts are left out, and do not count as skipped. */
    public SnapshotWriter(Engine engine, Codec codec, Predicate<Object> passedOver) {
        this.passedOver = passedOver;
        this.engine = engine;
        this.codec = codec;
    }

    public SnapshotCounts save(List<Store> stores, WritableByteChannel out, long wallMillis) throws IOException {
        engine.accessClock().catchUp();
        long origin = engine.clock().millis();
        long[] scores = sampleScores(stores);
        BlockWriter writer = new BlockWriter(
                out, wallMillis, new SecureRandom().nextLong(), !engine.tags().isEmpty());
        try {
            for (Store store : stores) {
                writer.startCache(store.name(), store.expiry().ttl());
                store.forEach(
                        store::isKept, (entry, value) -> add(writer, describe(store, entry, value, scores, origin)));
            }
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
        if (engine.isClosed()) {
            throw new IOException("The keyspace was closed, and its entries are gone");
        }
        return new SnapshotCounts(writer.finish(), skipped, null);
    }

    private static void add(BlockWriter writer, @Nullable FileEntry saved) {
        try {
            if (saved != null) {
                writer.add(saved);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(String.valueOf(e.getMessage()), e);
        }
    }

    private @Nullable FileEntry describe(Store store, Entry entry, Object value, long[] scores, long origin) {
        if (passedOver.test(value)) {
            return null;
        }
        long now = store.scoring().now();
        long writeDeadline = entry.writeDeadline();
        if (entry.value() != value) {
            // Overwritten just now, so that deadline may be the new value's.
            return null;
        }
        try {
            int place = Arrays.binarySearch(scores, store.scorer().score(store.scoring(), entry, now));
            FileEntry saved = new FileEntry(
                    (place < 0 ? -place - 1 : place) * FileEntry.RANKS / (scores.length + 1),
                    entry.size(),
                    Stamp.state(entry.stamp()),
                    Stamp.tenthsSince(entry.stamp(), now),
                    Stamp.ticksSince(entry.stamp(), now),
                    relative(writeDeadline, origin),
                    relative(Math.min(writeDeadline, entry.deadline()), origin),
                    entry instanceof TrackedEntry tracked ? tracked.writtenAt() - origin : 0,
                    encodeKey(codec, entry.key()),
                    value == Nulls.NULL ? null : store.settings().serialized() ? (byte[]) value : codec.encode(value),
                    WideEntry.tagNamesOf(entry));
            if (saved.length() > FileFormat.MAX_ENTRY_BYTES) {
                throw new IllegalArgumentException("it takes more than 32 MB");
            }
            return saved;
        } catch (RuntimeException | LinkageError e) {
            if (skipped++ == 0) {
                Warnings.LOG.log(
                        Level.WARNING,
                        "The snapshot leaves out entries, first one of cache " + Text.quote(store.name()) + ": "
                                + e.getMessage());
            }
            return null;
        }
    }

    /** A key that does not equal its copy could never be hit after a restart. */
    public static byte[] encodeKey(Codec codec, Object key) {
        if (key instanceof URL) {
            throw new IllegalArgumentException(
                    "restoring a key of java.net.URL would look up its host. Use a java.net.URI as the key.");
        }
        byte[] bytes = codec.encode(key);
        if (!(key instanceof String || key instanceof Long || key instanceof Integer)) {
            Object copy = codec.decode(bytes);
            if (copy == null || !key.equals(copy) || key.hashCode() != copy.hashCode()) {
                throw new IllegalArgumentException(
                        "a key of " + key.getClass().getName()
                                + " does not equal a copy of itself. Give it equals and hashCode methods that read no transient field.");
            }
        }
        return bytes;
    }

    private static long relative(long deadline, long origin) {
        return deadline == Clock.NEVER ? Clock.NEVER : deadline - origin;
    }

    private long[] sampleScores(List<Store> stores) {
        double share = (double) SAMPLE / Math.max(1, engine.samplers().all().size());
        LongStream.Builder scores = LongStream.builder();
        for (Store store : stores) {
            int wanted = (int) Math.min(SAMPLE, Math.ceil(share * store.table().sum(Segment::count)));
            store.table()
                    .first(wanted)
                    .forEach(entry -> scores.add(store.scorer()
                            .score(store.scoring(), entry, store.scoring().now())));
        }
        return scores.build().sorted().toArray();
    }
}
