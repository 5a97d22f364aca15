package dev.keyspace;

import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.engine.Nulls;
import dev.keyspace.internal.engine.Outcome;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.engine.Writer;
import dev.keyspace.internal.expiry.Lifetime;
import dev.keyspace.internal.loading.Load;
import dev.keyspace.internal.loading.Loads;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Applies a cache's rules for nulls, TTLs and refusals to every kind of write. Values are masked. */
final class Writes implements Loads.Target {
    private final Engine engine;
    private final Store store;
    private final Writer writer;
    private final boolean cacheNulls;
    private final @Nullable TtlFunction ttlFunction;
    private final Refusals refusals;

    Writes(Engine engine, Store store, CacheSettings settings, @Nullable TtlFunction ttlFunction, Refusals refusals) {
        this.engine = engine;
        this.store = store;
        this.writer = store.writer;
        this.cacheNulls = settings.cacheNullValues();
        this.ttlFunction = ttlFunction;
        this.refusals = refusals;
    }

    boolean put(Object key, Object value) {
        return put(key, value, life(key, value));
    }

    boolean put(Object key, Object value, long life) {
        writer.outdateLoad(key);
        return refusals.check(write(key, value, deadline(life), null));
    }

    boolean putKeepingTtl(Object key, Object value) {
        writer.outdateLoad(key);
        while (true) {
            Entry seen = store.find(key);
            long deadline = seen == null ? deadline(life(key, value)) : seen.writeDeadline();
            Outcome outcome = write(
                    key,
                    value,
                    deadline,
                    entry -> entry == seen && (entry == null || entry.writeDeadline() == deadline));
            if (outcome != Outcome.UNMET) {
                return refusals.check(outcome);
            }
        }
    }

    /** Returns the present value, or null if there was none. */
    @Nullable
    Object putIfAbsent(Object key, Object value) {
        while (true) {
            Object present = store.peek(key);
            if (present != null) {
                return present;
            }
            writer.outdateLoad(key);
            Outcome outcome = write(key, value, deadline(life(key, value)), Objects::isNull);
            if (outcome != Outcome.UNMET) {
                refusals.check(outcome);
                return null;
            }
        }
    }

    boolean retime(Object key, long life) {
        return refusals.check(writer.retime(key, deadline(life)));
    }

    @Override
    public @Nullable Object peek(Object key) {
        return store.peek(key);
    }

    @Override
    public void store(Object key, Object value, Load load, @Nullable Entry stale) {
        if (!load.isOutdated()) {
            refusals.check(write(
                    key,
                    value,
                    deadline(life(key, value)),
                    entry -> !load.isOutdated() && (entry == null || entry == stale)));
        }
    }

    private Outcome write(Object key, Object value, long deadline, @Nullable Predicate<@Nullable Entry> condition) {
        if (value == Nulls.NULL && !cacheNulls) {
            writer.discardIf(key, condition);
            return Outcome.SKIPPED;
        }
        return writer.putIf(key, value, deadline, condition);
    }

    private long life(Object key, Object value) {
        Lifetime lifetime = store.lifetime;
        long life = value == Nulls.NULL ? lifetime.nullTtl() : lifetime.ttl();
        if (ttlFunction != null) {
            Duration chosen = ttlFunction.ttl(store.name, key, Nulls.unmask(value));
            // A life that is over already, such as that of a token near its end, must not turn into "none".
            life = chosen == null ? life : chosen.isNegative() ? -1 : Clock.toMillis(chosen);
        }
        return life > 0 ? lifetime.withJitter(life, engine.random) : life;
    }

    private long deadline(long life) {
        return life == 0 ? Clock.NEVER : Clock.deadline(engine.clock.millis(), life);
    }
}
