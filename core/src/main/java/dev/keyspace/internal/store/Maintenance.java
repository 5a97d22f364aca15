package dev.keyspace.internal.store;

import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.expiry.ExpireCycle;
import java.util.List;
import java.util.function.Consumer;

/** The background work of a keyspace, in steps that each end within a time budget. */
public final class Maintenance {
    private static final long TIDY_MILLIS = 1_000;
    /** Beyond this many, caches take turns, so that an idle keyspace costs the same however many it has. */
    private static final int CACHES_PER_TIDY = 256;

    private static final int EVICTIONS_PER_CLOCK_READ = 32;

    private final Engine engine;

    private final Chores chores;
    private int nextCache;
    private long tidyAt;

    /** What the layer above has to tidy. */
    public record Chores(Runnable eachSecond, Consumer<Store> forCache) {}

    public Maintenance(Engine engine, Chores chores) {
        this.engine = engine;
        this.chores = chores;
    }

    /** Runs a cycle, and returns whether work is left that should not wait for the next regular one. */
    public synchronized boolean run(boolean fast) {
        engine.recount().runIfDue();
        engine.accessClock().catchUp();
        ExpireCycle.Effort effort = engine.effort();
        boolean behind = engine.expireCycle().run(effort, fast);
        behind |= evictExcess(fast ? effort.fastNanos() : effort.slowNanos());
        TrafficObserver observer = engine.observer();
        if (!fast && observer != null) {
            observer.run();
        }
        long now = engine.clock().millis();
        if (!fast && now >= tidyAt) {
            tidyAt = now + TIDY_MILLIS;
            tidy();
        }
        return behind;
    }

    private void tidy() {
        engine.rule().scorer().tidy();
        engine.samplers().tidy();
        engine.reserves().tidy();
        chores.eachSecond.run();
        List<Store> stores = engine.stores();
        for (int left = Math.min(CACHES_PER_TIDY, stores.size()); left > 0; left--) {
            nextCache = (nextCache + 1) % stores.size();
            Store store = stores.get(nextCache);
            store.tidy();
            chores.forCache.accept(store);
        }
    }

    private boolean evictExcess(long nanos) {
        long end = engine.clock().nanos() + nanos;
        for (int evictions = 1; engine.budget().isExceeded(); evictions++) {
            Evictor.Victim victim = engine.reserves().chooseForExcess(engine.rule());
            if (victim == null) {
                return false;
            }
            Store owner = engine.stores().get(victim.table().id());
            engine.mutations().runUnlessRepairing(() -> owner.remover().evictForGood(victim, false));
            if (evictions % EVICTIONS_PER_CLOCK_READ == 0 && engine.clock().nanos() >= end) {
                return true;
            }
        }
        return false;
    }
}
