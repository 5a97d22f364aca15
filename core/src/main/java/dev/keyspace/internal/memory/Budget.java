package dev.keyspace.internal.memory;

import java.util.concurrent.atomic.AtomicLong;

/** A hard limit on an amount. Room is reserved before it is used, so the amount never grows above the limit. */
public final class Budget {
    public static final long UNLIMITED = Long.MAX_VALUE;

    private final AtomicLong used = new AtomicLong();
    private volatile long limit;

    public Budget(long limit) {
        this.limit = limit;
    }

    /** The limit for a setting, in which 0 means none. */
    public static long limitOf(long setting) {
        return setting == 0 ? UNLIMITED : setting;
    }

    public long used() {
        return used.get();
    }

    public long limit() {
        return limit;
    }

    public void limit(long newLimit) {
        limit = newLimit;
    }

    /** True only for a while after the limit was lowered. */
    public boolean isExceeded() {
        return used.get() > limit;
    }

    public boolean tryReserve(long amount) {
        for (long current = used.get(); amount <= limit - current; current = used.get()) {
            if (used.compareAndSet(current, current + amount)) {
                return true;
            }
        }
        return false;
    }

    public void add(long amount) {
        if (amount != 0) {
            used.addAndGet(amount);
        }
    }
}
