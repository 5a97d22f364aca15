package dev.keyspace.internal.snapshot;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a file twice: first to see which ranks fit the budget and the caps, then to decode and store those. */
public final class Loader {
    private final Engine engine;
    private final Function<byte[], @Nullable Object> decoder;
    private final Function<String, @Nullable Subject> subjects;
    private final Map<String, Optional<Target>> targets = new HashMap<>();
    private final Quota budget = new Quota();

    /** The engine's time at which the file was saved. */
    private long origin;

    private long entries;
    private long skipped;

    private record Target(Subject subject, Quota bytes, Quota count) {}

    /** {@code subjects} gives null for a cache that is to be left out. */
    public Loader(
            Engine engine, Function<byte[], @Nullable Object> decoder, Function<String, @Nullable Subject> subjects) {
        this.engine = engine;
        this.decoder = decoder;
        this.subjects = subjects;
    }

    public Tally load(FileChannel in, long wallMillis) throws IOException {
        BlockReader reader = new BlockReader(in);
        engine.accessClock.tick();
        origin = engine.clock.millis() - Math.max(0, wallMillis - reader.savedAt());
        reader.forEach((cache, ttl, saved) -> target(cache, ttl, saved).ifPresent(target -> {
            target.bytes.demand(saved.rank(), saved.size());
            target.count.demand(saved.rank(), 1);
        }));
        targets.values().forEach(each -> each.ifPresent(this::settleCaps));
        budget.settle(Math.max(0, engine.budget.limit() - engine.budget.used()));
        reader.forEach((cache, ttl, saved) -> target(cache, ttl, saved).ifPresent(target -> {
            int rank = saved.rank();
            if (target.bytes.admit(rank, saved.size())
                    && target.count.admit(rank, 1)
                    && budget.admit(rank, saved.size())) {
                restore(target.subject, ttl, saved);
            }
        }));
        return new Tally(entries, skipped, reader.fault());
    }

    private void settleCaps(Target target) {
        target.bytes.settle(target.subject.store().maxBytes);
        target.count.settle(target.subject.store().maxEntries);
        for (int rank = 0; rank < Saved.RANKS; rank++) {
            double share = Math.min(target.bytes.share(rank), target.count.share(rank));
            budget.demand(rank, (long) Math.ceil(target.bytes.demandOf(rank) * share));
        }
    }

    /** Where an entry goes, unless it has expired or is not wanted. */
    private Optional<Target> target(String cache, long ttl, Saved saved) {
        return targets.computeIfAbsent(cache, this::open)
                .filter(target -> saved.value() != null || target.subject.cacheNulls())
                .filter(target -> !engine.clock.isPast(
                        Math.min(absolute(saved.deadline()), writeDeadline(target.subject, ttl, saved))));
    }

    private Optional<Target> open(String cache) {
        try {
            return Optional.ofNullable(subjects.apply(cache))
                    .map(subject -> new Target(subject, new Quota(), new Quota()));
        } catch (IllegalStateException | IllegalArgumentException tooManyCaches) {
            return Optional.empty();
        }
    }

    /** The saved deadline. If the cache's TTL has been changed since, the new one bounds it too. */
    private long writeDeadline(Subject subject, long savedTtl, Saved saved) {
        long ttl = subject.store().lifetime.ttl();
        return Math.min(absolute(saved.writeDeadline()), ttl == savedTtl ? Clock.NEVER : Clock.deadline(origin, ttl));
    }

    private long absolute(long relative) {
        return relative >= Clock.NEVER / 2 ? Clock.NEVER : origin + relative;
    }

    private void restore(Subject subject, long ttl, Saved saved) {
        Store store = subject.store();
        Object key;
        Object value;
        try {
            key = requireNonNull(decoder.apply(saved.key()), "the key is null");
            byte[] bytes = saved.value();
            value = bytes == null || subject.serialized() ? Nulls.mask(bytes) : Nulls.mask(decoder.apply(bytes));
        } catch (RuntimeException | LinkageError e) {
            if (skipped++ == 0) {
                Warnings.LOG.log(
                        Level.INFO,
                        "Some entries of the snapshot cannot be read back, first one of cache " + Text.quote(store.name)
                                + ": " + e.getMessage());
            }
            return;
        }
        long now = store.ranking.now();
        long stamp = Stamp.withState(
                Stamp.of((now >>> 32) - saved.idleTenths(), Stamp.ticks(now) - saved.ageTicks()), saved.state());
        if (store.writer.restore(key, value, writeDeadline(subject, ttl, saved), entry -> {
            entry.stamp = stamp;
            if (entry instanceof TrackedEntry tracked) {
                tracked.backdate(origin + saved.writtenAt(), absolute(saved.deadline()));
            }
        })) {
            entries++;
        }
    }
}
