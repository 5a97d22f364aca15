package dev.keyspace.internal.advisor;

import dev.keyspace.CacheSettings;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.eviction.MissCost;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.PutOperation;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongPredicate;

/** The real engine and policy, scaled down to a sample of the keys, at one multiple of the budget. */
final class SimulatedKeyspace {
    /** Later caches share one simulated cache, without their caps, reserves and max-idle, which bounds the memory. */
    private static final int CACHES = 64;

    private final double factor;
    private final Engine real;
    private final Engine engine;
    private final double rate;
    private final Map<Integer, Store> stores = new HashMap<>();
    private long millis;
    private double misses;
    private double micros;

    SimulatedKeyspace(Engine real, double factor, double rate, KeyspaceSettings settings) {
        this.real = real;
        this.factor = factor;
        this.rate = rate;
        this.engine = new Engine(settings, new Clock(() -> millis * 1_000_000, false), real.random(), null);
        engine.configure(settings, scale(real.maxmemory(), factor * rate));
    }

    double factor() {
        return factor;
    }

    /** Recent misses, scaled up to all keys. */
    double misses() {
        return misses;
    }

    /** What the loads after those misses would have cost. */
    double micros() {
        return micros;
    }

    void fade(double kept) {
        misses *= kept;
        micros *= kept;
    }

    long entries() {
        return engine.samplers().all().size();
    }

    void apply(TrafficBuffer.Event event) {
        advanceTo(event.time());
        Store store = store(event.cache());
        Long key = event.id();
        switch (event.kind()) {
            case HIT, MISS -> {
                if (store.get(key) == null) {
                    misses += 1 / rate;
                    // Had the real cache missed too, the application's put would follow.
                    if (event.kind() == TrafficBuffer.Kind.HIT) {
                        load(store, key, event);
                    }
                }
            }
            case INSERT -> {
                // If this budget has kept the entry, the application would not have loaded it again.
                if (store.find(key) == null) {
                    load(store, key, event);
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
        engine.accessClock().catchUp();
        engine.expireCycle().run(engine.effort(), false);
    }

    /** Takes over the entries of {@code other} that are still in the sample. */
    void inherit(SimulatedKeyspace other, LongPredicate sampled) {
        misses = other.misses;
        micros = other.micros;
        advanceTo(other.millis);
        engine.accessClock().advance(Stamp.ticks(other.engine.accessClock().now()));
        other.stores.forEach((cache, from) -> from.forEach((entry, value) -> {
            Store to = store(cache);
            if (sampled.test((Long) entry.key())) {
                new PutOperation(to, entry.key(), value, entry.writeDeadline())
                        .sized(entry.size())
                        .measured(entry.cost())
                        .run();
                Optional.ofNullable(to.find(entry.key())).ifPresent(copy -> copy.setStamp(entry.stamp()));
            }
        }));
    }

    private void advanceTo(long time) {
        if (time > millis) {
            millis = time;
            engine.accessClock().catchUp();
        }
    }

    private void load(Store store, Long key, TrafficBuffer.Event event) {
        micros += MissCost.micros(event.cost()) / rate;
        put(store, key, event);
    }

    private static void put(Store store, Long key, TrafficBuffer.Event event) {
        new PutOperation(store, key, true, event.deadline())
                .sized(event.size())
                .measured(event.cost())
                .run();
    }

    private Store store(int cache) {
        return stores.computeIfAbsent(Math.min(cache, CACHES), id -> {
            CacheSettings original = id == CACHES
                    ? CacheSettings.defaults()
                    : real.stores().get(id).settings();
            CacheSettings scaled = original.withMaxmemory(scale(original.maxmemory(), rate))
                    .withMinmemory(scale(original.minmemory(), rate))
                    .withMaxEntries(scale(original.maxEntries(), rate));
            return engine.newStore("", scaled, null);
        });
    }

    /** A limit of 0 is none, and stays so. */
    private static long scale(long limit, double by) {
        return limit == 0 ? 0 : Math.max(1, Math.round(limit * by));
    }
}
