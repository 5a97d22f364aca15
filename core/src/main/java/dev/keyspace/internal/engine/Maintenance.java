package dev.keyspace.internal.engine;

import dev.keyspace.internal.eviction.Eviction;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.expiry.ExpireCycle;

/** The background work of a keyspace, in steps that each end within a time budget. */
public final class Maintenance {
    private static final long TIDY_MILLIS = 1_000;
    private static final int EVICTIONS_PER_CLOCK_READ = 32;

    private final Engine engine;

    private long tidyAt;

    public Maintenance(Engine engine) {
        this.engine = engine;
    }

    /** Runs a cycle, and returns whether work is left that should not wait for the next regular one. */
    public synchronized boolean run(boolean fast) {
        engine.clock.tick();
        engine.accessClock.tick();
        ExpireCycle.Effort effort = engine.effort();
        boolean behind = engine.expireCycle.run(effort, fast);
        behind |= evictExcess(fast ? effort.fastNanos() : effort.slowNanos());
        Tap tap = engine.tap();
        if (!fast && tap != null) {
            tap.run();
        }
        long now = engine.clock.millis();
        if (!fast && now >= tidyAt) {
            tidyAt = now + TIDY_MILLIS;
            engine.eviction().policy().tidy();
            for (Store store : engine.stores()) {
                store.table.compact();
                store.ranking.tidy(engine.eviction().policy());
                store.counters.releaseEndedThreads();
                store.flights.abandonOverdue(now);
            }
        }
        return behind;
    }

    private boolean evictExcess(long nanos) {
        long end = engine.clock.nanos() + nanos;
        for (int evictions = 1; engine.budget.isExceeded(); evictions++) {
            Eviction eviction = engine.eviction();
            Evictor.Victim victim = engine.evictor.choose(eviction, Evictor.NOBODY);
            if (victim == null) {
                return false;
            }
            Store owner = engine.stores().get(victim.table().id);
            if (owner.evict(victim.entry())) {
                owner.room.release(victim.entry().size, 1);
            }
            if (evictions % EVICTIONS_PER_CLOCK_READ == 0 && engine.clock.nanos() >= end) {
                return true;
            }
        }
        return false;
    }
}
