package dev.keyspace.internal.advisor;

import dev.keyspace.internal.engine.Budget;
import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.engine.Store;
import dev.keyspace.internal.expiry.Lifetime;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongPredicate;
import java.util.function.ObjLongConsumer;

/** The real engine and policy, scaled down to a sample of the keys, at one multiple of the budget. */
final class Miniature {
    /** Later caches share one miniature cache, without their caps and max-idle, which bounds the memory. */
    private static final int CACHES = 64;

    final double factor;

    /** Recent misses, scaled up to all keys. */
    double misses;

    private final Engine real;
    private final Engine engine;
    private final double rate;
    private final Map<Integer, Store> stores = new HashMap<>();
    private long millis;

    Miniature(Engine real, double factor, double rate, ObjLongConsumer<Engine> configure) {
        this.real = real;
        this.factor = factor;
        this.rate = rate;
        this.engine = new Engine(new Clock(() -> millis * 1_000_000, false), real.random, null, null);
        configure.accept(engine, scale(real.maxmemory(), factor * rate));
    }

    long entries() {
        return engine.populations.all().size();
    }

    void apply(Events.Event event) {
        advanceTo(event.time());
        Store store = store(event.cache());
        Long key = event.id();
        switch (event.kind()) {
            case HIT, MISS -> {
                if (store.get(key) == null) {
                    misses += 1 / rate;
                    // Had the real cache missed too, the application's put would follow.
                    if (event.kind() == Events.Kind.HIT) {
                        put(store, key, event);
                    }
                }
            }
            case INSERT -> {
                // If this budget has kept the entry, the application would not have loaded it again.
                if (store.find(key) == null) {
                    put(store, key, event);
                }
            }
            case OVERWRITE -> put(store, key, event);
            case REMOVE -> store.remove(key);
        }
    }

    void clear(int cache) {
        store(cache).clear();
    }

    void maintain() {
        engine.accessClock.tick();
        engine.expireCycle.run(engine.effort(), false);
    }

    /** Takes over the entries of {@code other} that are still in the sample. */
    void inherit(Miniature other, LongPredicate sampled) {
        misses = other.misses;
        advanceTo(other.millis);
        engine.accessClock.advance(Stamp.ticks(other.engine.accessClock.now()));
        other.stores.forEach((cache, from) -> from.forEach((entry, value) -> {
            Store to = store(cache);
            if (sampled.test((Long) entry.key)) {
                to.writer.putSized(entry.key, value, entry.size, entry.writeDeadline());
                Optional.ofNullable(to.find(entry.key)).ifPresent(copy -> copy.stamp = entry.stamp);
            }
        }));
    }

    private void advanceTo(long time) {
        if (time > millis) {
            millis = time;
            engine.accessClock.tick();
        }
    }

    private static void put(Store store, Long key, Events.Event event) {
        store.writer.putSized(key, true, event.size(), event.deadline());
    }

    private Store store(int cache) {
        return stores.computeIfAbsent(Math.min(cache, CACHES), id -> {
            if (id == CACHES) {
                return engine.newStore("", Lifetime.NONE, Budget.UNLIMITED, Budget.UNLIMITED);
            }
            Store original = real.stores().get(id);
            return engine.newStore(
                    "", original.lifetime, scale(original.maxBytes, rate), scale(original.maxEntries, rate));
        });
    }

    private static long scale(long limit, double by) {
        return limit == Budget.UNLIMITED ? limit : Math.max(1, Math.round(limit * by));
    }
}
