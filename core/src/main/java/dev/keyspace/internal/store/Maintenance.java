package dev.keyspace.internal.store;

import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.expiry.ExpireCycle;

/** The background work of a keyspace, in steps that each end within a time budget. */
public final class Maintenance {
    private static final long TIDY_MILLIS = 1_000;
    private static final int EVICTIONS_PER_CLOCK_READ = 32;

    private final Engine engine;

    private final Runnable tidyCaches;
    private long tidyAt;

    /** {@code tidyCaches} is run once a second. */
    public Maintenance(Engine engine, Runnable tidyCaches) {
        this.engine = engine;
        this.tidyCaches = tidyCaches;
    }

    /** Runs a cycle, and returns whether work is left that should not wait for the next regular one. */
    public synchronized boolean run(boolean fast) {
        engine.clock().moveHorizon();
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
            engine.rule().scorer().tidy();
            engine.stores().forEach(Store::tidy);
            tidyCaches.run();
        }
        return behind;
    }

    private boolean evictExcess(long nanos) {
        long end = engine.clock().nanos() + nanos;
        for (int evictions = 1; engine.budget().isExceeded(); evictions++) {
            Evictor.Victim victim =
                    engine.evictor().choose(engine.rule(), engine.budget().limit());
            if (victim == null) {
                return false;
            }
            Store owner = engine.stores().get(victim.table().id());
            if (owner.evict(victim.entry())) {
                owner.ledger().release(victim.entry().size(), 1);
            }
            if (evictions % EVICTIONS_PER_CLOCK_READ == 0 && engine.clock().nanos() >= end) {
                return true;
            }
        }
        return false;
    }
}
