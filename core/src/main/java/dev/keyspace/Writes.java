package dev.keyspace;

import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.engine.Fresh;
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

/** Applies a cache's rules for nulls, TTLs, encoding and refusals to every kind of write. Values are masked. */
final class Writes implements Loads.Target {
    private final Engine engine;
    private final Store store;
    private final Writer writer;
    private final Reads reads;
    private final boolean cacheNulls;
    private final @Nullable Codec codec;
    private final @Nullable TtlFunction ttlFunction;
    private final Refusals refusals;

    /** What {@link #encode} gives for a value that the codec refuses. */
    private record Unencodable(Throwable cause) {}

    Writes(
            Engine engine,
            Store store,
            Reads reads,
            CacheSettings settings,
            KeyspaceCache.Options options,
            Refusals refusals) {
        this.engine = engine;
        this.store = store;
        this.writer = store.writer;
        this.reads = reads;
        this.cacheNulls = settings.cacheNullValues();
        this.codec = settings.serialized() ? options.codec() : null;
        this.ttlFunction = options.ttlFunction();
        this.refusals = refusals;
    }

    boolean put(Object key, Object value) {
        if (value instanceof Fresh fresh) {
            Object stored = encode(fresh.value);
            return check(write(key, fresh, stored, entry -> true), stored);
        }
        return put(key, value, life(key, value));
    }

    boolean put(Object key, Object value, long life) {
        Object stored = encode(value);
        writer.outdateLoad(key);
        return check(write(key, stored, deadline(life), null), stored);
    }

    boolean putKeepingTtl(Object key, Object value) {
        Object stored = encode(value);
        writer.outdateLoad(key);
        while (true) {
            Entry seen = store.find(key);
            long deadline = seen == null ? deadline(life(key, value)) : seen.writeDeadline();
            Outcome outcome = write(
                    key,
                    stored,
                    deadline,
                    entry -> entry == seen && (entry == null || entry.writeDeadline() == deadline));
            if (outcome != Outcome.UNMET) {
                return check(outcome, stored);
            }
        }
    }

    /** Returns the present value, or null if there was none. */
    @Nullable
    Object putIfAbsent(Object key, Object value) {
        while (true) {
            Object present = reads.peek(key);
            if (present != null) {
                return present;
            }
            Fresh fresh = Fresh.of(value);
            Object stored = encode(fresh.value);
            writer.outdateLoad(key);
            Outcome outcome = write(key, fresh, stored, Objects::isNull);
            if (outcome != Outcome.UNMET || !fresh.valid.getAsBoolean()) {
                check(outcome, stored);
                return null;
            }
        }
    }

    boolean retime(Object key, long life) {
        return refusals.check(writer.retime(key, deadline(life)));
    }

    @Override
    public @Nullable Object peek(Object key) {
        Object present = reads.peek(key);
        return present == null ? null : Fresh.of(present);
    }

    @Override
    public void store(Object key, Object result, Load load, @Nullable Entry stale) {
        Fresh fresh = (Fresh) result;
        Object stored = encode(fresh.value);
        if (codec != null && stored instanceof byte[] bytes) {
            fresh.encoded = bytes;
        }
        if (!load.isOutdated()) {
            check(write(key, fresh, stored, entry -> !load.isOutdated() && (entry == null || entry == stale)), stored);
        }
    }

    private Outcome write(Object key, Fresh fresh, Object stored, Predicate<@Nullable Entry> condition) {
        long life = fresh.life == Fresh.CONFIGURED ? life(key, fresh.value) : fresh.life;
        return write(key, stored, deadline(life), entry -> fresh.valid.getAsBoolean() && condition.test(entry));
    }

    private Object encode(Object value) {
        try {
            return codec == null || value == Nulls.NULL ? value : codec.encode(value);
        } catch (RuntimeException | LinkageError e) {
            return new Unencodable(e);
        }
    }

    private Outcome write(Object key, Object stored, long deadline, @Nullable Predicate<@Nullable Entry> condition) {
        if (stored instanceof Unencodable || (stored == Nulls.NULL && !cacheNulls)) {
            writer.discardIf(key, condition);
            return Outcome.SKIPPED;
        }
        return writer.putIf(key, stored, deadline, condition);
    }

    private boolean check(Outcome outcome, Object stored) {
        if (stored instanceof Unencodable unencodable) {
            refusals.refuse(RefusalReason.UNENCODABLE, String.valueOf(unencodable.cause.getMessage()));
        }
        return refusals.check(outcome);
    }

    /** The life in milliseconds that the settings give a value: 0 for none, and negative if it is over already. */
    long life(Object key, Object value) {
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
