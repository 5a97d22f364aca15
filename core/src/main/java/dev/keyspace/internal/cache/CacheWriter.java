package dev.keyspace.internal.cache;

import static dev.keyspace.internal.store.WriteOutcome.Settled.DROPPED;
import static dev.keyspace.internal.store.WriteOutcome.Settled.UNMET;

import dev.keyspace.RefusalReason;
import dev.keyspace.internal.eviction.MissCost;
import dev.keyspace.internal.expiry.ExpirySettings;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.store.PutOperation;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.store.WriteOutcome;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.WideEntry;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One cache's rules for a {@link Write}: nulls, conditions, TTLs, cost, tags and refusals. Each goes through {@link #encode} and then {@link #place}. */
public final class CacheWriter {
    private final Store store;
    private final Clock clock;
    private final LocalCache.Services services;
    private final ValueEncoder encoder;
    private final FillGuards guards;
    private final RefusedWrites refusals;
    /** Made at the first miss by hand. Two threads may each make one, and one of those is lost. */
    private @Nullable RecentMisses recentMisses;

    CacheWriter(
            Store store,
            LocalCache.Services services,
            ValueEncoder encoder,
            FillGuards guards,
            RefusedWrites refusals) {
        this.store = store;
        this.clock = services.engine().clock();
        this.services = services;
        this.encoder = encoder;
        this.guards = guards;
        this.refusals = refusals;
    }

    /** Notes a miss without a guard, so that a put of the key gets its cost. */
    void onMissByHand(Object key) {
        RecentMisses misses = recentMisses;
        if (misses == null) {
            misses = new RecentMisses(clock);
            recentMisses = misses;
            store.costs().onMissByHand();
        }
        misses.add(key);
    }

    /** The first step of a write. Returns what to store, or null if the cache is off or the codec has refused the value. */
    public @Nullable Object encode(Write write) {
        if (!store.isEnabled()) {
            overtakeFor(write);
            // The cache may not have been emptied yet.
            discardOld(write);
            return null;
        }
        try {
            return encoder.encode(write.key(), write.value());
        } catch (RuntimeException | LinkageError e) {
            overtakeFor(write);
            refuse(write, new WriteOutcome.Refused(RefusalReason.UNENCODABLE, e));
            return null;
        }
    }

    /** The second step of a write. */
    public WriteOutcome place(Write write, Object stored) {
        overtakeFor(write);
        if (write.guard() instanceof IssuedGuard issued && issued.watch().hasKeyChanged(write.key())) {
            return DROPPED;
        }
        if (write.hasPassed() || (write.value() == null && !store.settings().cacheNullValues())) {
            discardOld(write);
            return DROPPED;
        }
        if (write.tags().fault() != null) {
            WriteOutcome.Refused refused = new WriteOutcome.Refused(
                    RefusalReason.BAD_TAGS,
                    new IllegalArgumentException(write.tags().fault()));
            refuse(write, refused);
            return refused;
        }
        WriteOutcome outcome = isVoid(write)
                ? UNMET
                : write.life() == Write.REMAINING
                        ? placeKeepingTtl(write, stored)
                        : new PutOperation(store, write.key(), stored, deadline(write))
                                .measured(cost(write))
                                .aged(write.age())
                                .tagged(write.tags().names())
                                .onlyIf(
                                        isUnconditional(write)
                                                ? null
                                                : entry -> allows(write, entry)
                                                        && !services.tags().haveOvertaken(write.tags()))
                                .run();
        if (outcome instanceof WriteOutcome.Refused refused) {
            refuse(write, refused);
        } else if (outcome == UNMET && services.tags().haveOvertaken(write.tags())) {
            discardOld(write);
        }
        return outcome;
    }

    private void overtakeFor(Write write) {
        if (write.guard() == null) {
            guards.overtake(write.key());
        }
    }

    private WriteOutcome placeKeepingTtl(Write write, Object stored) {
        while (true) {
            Entry seen = store.find(write.key());
            long deadline = seen == null ? deadline(write.withLife(Write.CONFIGURED)) : seen.writeDeadline();
            WriteOutcome outcome = new PutOperation(store, write.key(), stored, deadline)
                    .tagged(WideEntry.tagNamesOf(seen))
                    .onlyIf(entry -> entry == seen && (entry == null || entry.writeDeadline() == deadline))
                    .run();
            if (outcome != UNMET) {
                return outcome;
            }
        }
    }

    /** Whether the write may replace the key's entry, or add one where that is null. */
    private static boolean allows(Write write, @Nullable Entry entry) {
        return !isVoid(write)
                && (write.condition() == Write.Condition.ALWAYS
                        || entry == null
                        || (write.guard() instanceof IssuedGuard issued && issued.refreshes(entry)));
    }

    private static boolean isUnconditional(Write write) {
        return write.condition() == Write.Condition.ALWAYS
                && write.guard() == null
                && write.tags().names().isEmpty();
    }

    /** Whether the write must change nothing, whatever the key holds. */
    static boolean isVoid(Write write) {
        return write.condition() == Write.Condition.NEVER
                || (write.guard() != null && write.guard().isOvertaken());
    }

    /** A refused write removes the value that it should have replaced, which would be stale. */
    private void refuse(Write write, WriteOutcome.Refused refused) {
        if (!isVoid(write)) {
            discardOld(write);
            refusals.report(refused);
        }
    }

    private void discardOld(Write write) {
        store.discard(write.key(), entry -> allows(write, store.isExpired(entry) ? null : entry));
    }

    private int cost(Write write) {
        RecentMisses misses = recentMisses;
        long nanos = write.guard() != null
                ? write.costNanos()
                : misses == null ? Write.UNMEASURED : misses.take(write.key());
        if (nanos == Write.UNMEASURED) {
            store.costs().onPlainPut();
            return MissCost.UNKNOWN;
        }
        return MissCost.ofNanos(nanos);
    }

    private long deadline(Write write) {
        return deadline(write.life() == Write.CONFIGURED ? life(write.key(), write.value()) : write.life());
    }

    long deadline(long life) {
        return life == 0 ? Clock.NEVER : Clock.deadline(clock.millis(), life);
    }

    /** The life in milliseconds that the settings give a value: 0 for none, and negative if it is over already. */
    long life(Object key, @Nullable Object value) {
        ExpirySettings lifetime = store.expiry();
        long life = value == null ? lifetime.nullTtl() : lifetime.ttl();
        if (services.ttlFunction() != null) {
            Duration chosen = services.ttlFunction().ttl(store.name(), key, value);
            // A life that is over already, such as that of a token near its end, must not turn into "none".
            life = chosen == null ? life : chosen.isNegative() ? -1 : Clock.toMillis(chosen);
        }
        return life > 0 ? lifetime.withJitter(life, services.engine().random()) : life;
    }
}
