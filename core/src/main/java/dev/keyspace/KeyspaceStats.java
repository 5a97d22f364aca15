package dev.keyspace;

import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.store.Engine;
import java.time.Duration;

/** The figures of a keyspace as a whole. This is a live view: each method reads the present value. */
public final class KeyspaceStats {
    private final Engine engine;

    KeyspaceStats(Engine engine) {
        this.engine = engine;
    }

    /** The bytes of all caches. It is above the limit only while a lowered limit is being reached. */
    public long usedMemory() {
        return engine.budget().used();
    }

    /** The limit in force: maxmemory, or less while the heap is too full. 0 is no limit. */
    public long effectiveMaxmemory() {
        long limit = engine.budget().limit();
        return limit == Budget.UNLIMITED ? 0 : Math.max(1, limit);
    }

    /** The estimated share, from 0 to 1, of entries with a deadline that have expired but still hold memory. */
    public double expiredStaleRatio() {
        return engine.expireCycle().staleRatio();
    }

    /** The time spent in active expiry. */
    public Duration expireCycleTime() {
        return Duration.ofNanos(engine.expireCycle().nanosSpent());
    }

    /** The expiry cycles that ran out of time. */
    public long expireTimeCapReached() {
        return engine.expireCycle().timeCapReached();
    }

    @Override
    public String toString() {
        return "usedMemory=" + usedMemory() + ", effectiveMaxmemory=" + effectiveMaxmemory() + ", expiredStaleRatio="
                + expiredStaleRatio() + ", expireCycleTime=" + expireCycleTime() + ", expireTimeCapReached="
                + expireTimeCapReached();
    }
}
