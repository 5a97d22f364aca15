package dev.keyspace.internal.engine;

import dev.keyspace.internal.expiry.ExpireCycle;
import java.util.concurrent.Executor;

/** The background work of a keyspace, in steps that each end within a time budget. */
public final class Maintenance {
    private static final long TIDY_MILLIS = 1_000;
    private static final int EVICTIONS_PER_CLOCK_READ = 32;

    private final Engine engine;
    private final Executor callbacks;
    private long tidyAt;

    /** Work that may run users' code goes to {@code callbacks}. */
    public Maintenance(Engine engine, Executor callbacks) {
        this.engine = engine;
        this.callbacks = callbacks;
    }

    /** Runs a cycle, and returns whether work is left that should not wait for the next regular one. */
    public synchronized boolean run(boolean fast) {
        engine.clock.tick();
        engine.accessClock.tick();
        ExpireCycle.Effort effort = engine.effort();
        boolean behind = engine.expireCycle.run(effort, fast);
        behind |= evictExcess(fast ? effort.fastNanos() : effort.slowNanos());
        long now = engine.clock.millis();
        if (!fast && now >= tidyAt) {
            tidyAt = now + TIDY_MILLIS;
            engine.lanes.releaseEndedThreads();
            for (Store store : engine.stores()) {
                store.table.compact();
                store.flights.abandonOverdue(now, callbacks);
            }
        }
        return behind;
    }

    private boolean evictExcess(long nanos) {
        long end = engine.clock.nanos() + nanos;
        for (int evictions = 1; engine.budget.isExceeded(); evictions++) {
            if (!Room.evictOne(engine, engine.evictor, engine.eviction())) {
                return false;
            }
            if (evictions % EVICTIONS_PER_CLOCK_READ == 0 && engine.clock.nanos() >= end) {
                return true;
            }
        }
        return false;
    }
}
