package dev.keyspace.internal.snapshot;

import static java.util.Objects.requireNonNull;

import dev.keyspace.Codec;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.Nulls;
import dev.keyspace.internal.store.PutOperation;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.store.WriteOutcome;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file twice: first to see which ranks fit the budget and the caps, then to decode and store those. A cache's best entries
 * fill its reserve, and only the rest compete with those of other caches.
 */
public final class SnapshotReader {
    private final Engine engine;
    private final Codec codec;
    private final Function<String, @Nullable Store> stores;
    private final Map<String, Optional<Target>> targets = new HashMap<>();
    private final RestoreQuota budget = new RestoreQuota();

    /** The engine's time at which the file was saved. */
    private long origin;

    private long entries;
    private long skipped;

    private record Target(Store store, RestoreQuota bytes, RestoreQuota count, RestoreQuota reserve) {}

    /** {@code stores} gives null for a cache that is to be left out. */
    public SnapshotReader(Engine engine, Codec codec, Function<String, @Nullable Store> stores) {
        this.engine = engine;
        this.codec = codec;
        this.stores = stores;
    }

    public SnapshotCounts restore(FileChannel in, long wallMillis) throws IOException {
        BlockReader reader = new BlockReader(in);
        engine.accessClock().catchUp();
        origin = engine.clock().millis() - Math.max(0, wallMillis - reader.savedAt());
        reader.forEach((cache, ttl, saved) -> target(cache, ttl, saved).ifPresent(target -> {
            target.bytes.demand(saved.rank(), saved.size());
            target.count.demand(saved.rank(), 1);
        }));
        long reserved = targets.values().stream()
                .flatMap(Optional::stream)
                .mapToLong(this::settle)
                .sum();
        budget.settle(Math.max(0, engine.budget().limit() - engine.budget().used() - reserved));
        reader.forEach((cache, ttl, saved) -> target(cache, ttl, saved).ifPresent(target -> {
            int rank = saved.rank();
            if (target.bytes.admit(rank, saved.size())
                    && target.count.admit(rank, 1)
                    && (target.reserve.admit(rank, saved.size()) || budget.admit(rank, saved.size()))) {
                place(target.store, ttl, saved);
            }
        }));
        return new SnapshotCounts(entries, skipped, reader.fault());
    }

    /** Passes on to the budget what fits the caps but not the reserve, and returns the bytes that go into the reserve. */
    private long settle(Target target) {
        target.bytes.settle(Budget.limitOf(target.store.settings().maxmemory()));
        target.count.settle(Budget.limitOf(target.store.settings().maxEntries()));
        for (int rank = 0; rank < FileEntry.RANKS; rank++) {
            double share = Math.min(target.bytes.share(rank), target.count.share(rank));
            target.reserve.demand(rank, (long) Math.ceil(target.bytes.demandOf(rank) * share));
        }
        target.reserve.settle(Math.max(0, target.store.reservedMemory() - target.store.usedMemory()));
        long reserved = 0;
        for (int rank = 0; rank < FileEntry.RANKS; rank++) {
            budget.demand(rank, target.reserve.demandOf(rank) - target.reserve.grantOf(rank));
            reserved += target.reserve.grantOf(rank);
        }
        return reserved;
    }

    /** Where an entry goes, unless it has expired or is not wanted. */
    private Optional<Target> target(String cache, long ttl, FileEntry saved) {
        return targets.computeIfAbsent(cache, this::open)
                .filter(target ->
                        saved.value() != null || target.store.settings().cacheNullValues())
                .filter(target -> !engine.clock()
                        .isPast(earliest(
                                        absolute(saved.deadline()),
                                        writeDeadline(target.store, ttl, saved),
                                        Clock.NEVER / 2)
                                + target.store.expiry().staleIfError()));
    }

    private static long earliest(long... times) {
        return LongStream.of(times).min().orElseThrow();
    }

    private Optional<Target> open(String cache) {
        try {
            return Optional.ofNullable(stores.apply(cache))
                    .map(store -> new Target(store, new RestoreQuota(), new RestoreQuota(), new RestoreQuota()));
        } catch (IllegalStateException | IllegalArgumentException tooManyCaches) {
            return Optional.empty();
        }
    }

    /** The saved deadline. If the cache's TTL has been changed since, the new one bounds it too. */
    private long writeDeadline(Store store, long savedTtl, FileEntry saved) {
        long ttl = store.expiry().ttl();
        return Math.min(absolute(saved.writeDeadline()), ttl == savedTtl ? Clock.NEVER : Clock.deadline(origin, ttl));
    }

    private long absolute(long relative) {
        return relative >= Clock.NEVER / 2 ? Clock.NEVER : origin + relative;
    }

    private void place(Store store, long ttl, FileEntry saved) {
        Object key;
        Object value;
        try {
            key = requireNonNull(codec.decode(saved.key()), "the key is null");
            byte[] bytes = saved.value();
            value = bytes == null || store.settings().serialized()
                    ? Nulls.mask(bytes)
                    : Nulls.mask(codec.decode(bytes));
        } catch (RuntimeException | LinkageError e) {
            if (skipped++ == 0) {
                Warnings.LOG.log(
                        Level.INFO,
                        "Some entries of the snapshot cannot be read back, first one of cache "
                                + Text.quote(store.name()) + ": " + e.getMessage());
            }
            return;
        }
        long now = store.scoring().now();
        long stamp = Stamp.withState(
                Stamp.of((now >>> 32) - saved.idleTenths(), Stamp.ticks(now) - saved.ageTicks()), saved.state());
        long deadline = writeDeadline(store, ttl, saved);
        // A cache that has since lost both its TTL and its max-idle gives no deadline.
        boolean lasting = deadline == Clock.NEVER && store.expiry().maxIdle() == 0;
        PutOperation put = new PutOperation(store, key, value, deadline)
                .tagged(saved.tags())
                .restored(origin + saved.writtenAt(), lasting ? Clock.NEVER : absolute(saved.deadline()));
        if (put.onlyIf(Objects::isNull).notAUse().run() != WriteOutcome.Settled.STORED) {
            return;
        }
        entries++;
        Entry entry = store.find(key);
        if (entry != null && entry.value() == value) {
            entry.setStamp(stamp);
        }
    }
}
