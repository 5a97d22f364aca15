package dev.keyspace.internal.engine;

import dev.keyspace.internal.eviction.Eviction;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.table.Populations;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Makes room for one cache's writes: first within its own caps, then within the shared budget.
 *
 * <p>A writer keeps the bytes of its victims and settles only the difference with the budget. Other writers cannot
 * take the room that it made, and a write that replaces like with like does not touch the shared counter at all.
 */
final class Room {
    /** How often to wait for room that other writers have reserved for entries which are not yet evictable. */
    private static final int PATIENCE = 200;

    private static final long PAUSE_NANOS = 50_000;

    private final Engine engine;
    private final Store store;
    private final AtomicLong used = new AtomicLong();
    final @Nullable Caps caps;

    record Caps(Budget bytes, Budget entries, Populations populations, Evictor evictor) {}

    Room(Engine engine, Store store, long maxBytes, long maxEntries) {
        this.engine = engine;
        this.store = store;
        if (maxBytes == Budget.UNLIMITED && maxEntries == Budget.UNLIMITED) {
            this.caps = null;
        } else {
            Populations own = new Populations();
            this.caps = new Caps(new Budget(maxBytes), new Budget(maxEntries), own, engine.newEvictor(own));
        }
    }

    Populations[] populations() {
        return caps == null
                ? new Populations[] {engine.populations}
                : new Populations[] {engine.populations, caps.populations};
    }

    long usedBytes() {
        return used.get();
    }

    /** The size of the largest entry that could ever be stored. */
    long largest() {
        long limit = Math.min(engine.budget.limit(), Integer.MAX_VALUE);
        return caps == null ? limit : Math.min(limit, caps.bytes.limit());
    }

    /** Reserves all or nothing; {@code entries} is 0 or 1. */
    boolean reserve(long bytes, int entries) {
        for (int tries = 0; ; tries++) {
            Eviction eviction = engine.eviction();
            if (reserveOwn(bytes, entries, eviction)) {
                boolean reserved = false;
                try {
                    reserved = reserveShared(bytes, eviction);
                } finally {
                    if (!reserved) {
                        releaseOwn(bytes, entries);
                    }
                }
                if (reserved) {
                    return true;
                }
            }
            if (eviction.scope() != Eviction.Scope.ALL || tries == PATIENCE || bytes > largest()) {
                return false;
            }
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }

    void release(long bytes, int entries) {
        releaseOwn(bytes, entries);
        if (bytes != 0) {
            used.addAndGet(-bytes);
            engine.budget.add(-bytes);
        }
    }

    /** Evicts one entry of any cache and frees its room. Returns false if the policy allows no victim. */
    static boolean evictOne(Engine engine, Evictor evictor, Eviction eviction) {
        Evictor.Victim victim = evictor.choose(eviction);
        if (victim == null) {
            return false;
        }
        Store owner = engine.stores().get(victim.table().id);
        if (owner.evict(victim.entry(), eviction.policy())) {
            owner.room.release(victim.entry().size, 1);
        }
        return true;
    }

    private boolean reserveOwn(long bytes, int entries, Eviction eviction) {
        if (caps == null) {
            return true;
        }
        do {
            if (caps.bytes.tryReserve(bytes)) {
                if (caps.entries.tryReserve(entries)) {
                    return true;
                }
                caps.bytes.add(-bytes);
            }
        } while (evictOne(engine, caps.evictor, eviction));
        return false;
    }

    private void releaseOwn(long bytes, int entries) {
        if (caps != null) {
            caps.bytes.add(-bytes);
            caps.entries.add(-entries);
        }
    }

    private boolean reserveShared(long bytes, Eviction eviction) {
        Budget budget = engine.budget;
        // Above a lowered limit each write frees more than it takes, and leaves the rest to the background.
        long wanted = budget.isExceeded() ? 2 * bytes : bytes;
        long freed = 0;
        long freedHere = 0;
        long kept = 0;
        try {
            while (freed < wanted) {
                if (freed < bytes && budget.tryReserve(bytes - freed)) {
                    freed = bytes;
                    break;
                }
                Evictor.Victim victim = engine.evictor.choose(eviction);
                if (victim == null) {
                    // Without victims above the limit, storing anything would keep memory above it.
                    return false;
                }
                Store owner =
                        victim.table() == store.table ? store : engine.stores().get(victim.table().id);
                if (owner.evict(victim.entry(), eviction.policy())) {
                    long size = victim.entry().size;
                    freed += size;
                    owner.room.releaseOwn(size, 1);
                    if (owner == store) {
                        freedHere += size;
                    } else {
                        owner.room.used.addAndGet(-size);
                    }
                }
            }
            kept = bytes;
            return true;
        } finally {
            if (kept != freedHere) {
                used.addAndGet(kept - freedHere);
            }
            budget.add(kept - freed);
        }
    }
}
