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
 * <p>A writer keeps the room of its victims and settles only the difference. Other writers cannot take the room that
 * it made, and a write that replaces like with like does not touch a shared counter at all. A cache's own figure falls
 * before a limit's counter does and rises after it, so it never reads above a limit either.
 */
final class Room {
    /** How often to wait for room that other writers have reserved for entries which are not yet evictable. */
    private static final int PATIENCE = 200;

    private static final long PAUSE_NANOS = 50_000;

    final @Nullable Caps caps;

    private final Engine engine;
    private final Store store;
    private final AtomicLong used = new AtomicLong();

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

    /** Reserves all or nothing for the key with this hash code; {@code entries} is 0 or 1. */
    boolean reserve(long bytes, int entries, int hash) {
        long newcomer = entries == 0 ? Evictor.NOBODY : Evictor.name(store.table, hash);
        for (int tries = 0; ; tries++) {
            Eviction eviction = engine.eviction();
            if (caps == null || reserveOwn(caps, bytes, entries, eviction, newcomer)) {
                boolean reserved = false;
                try {
                    reserved = reserveShared(bytes, eviction, newcomer);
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
        releaseShared(bytes);
        releaseOwn(bytes, entries);
    }

    private void releaseShared(long bytes) {
        if (bytes != 0) {
            used.addAndGet(-bytes);
            engine.budget.add(-bytes);
        }
    }

    private void releaseOwn(long bytes, int entries) {
        if (caps != null) {
            caps.bytes.add(-bytes);
            caps.entries.add(-entries);
        }
    }

    private boolean reserveOwn(Caps own, long bytes, int entries, Eviction eviction, long newcomer) {
        long heldBytes = 0;
        long heldEntries = 0;
        try {
            while (true) {
                if (heldBytes < bytes && own.bytes.tryReserve(bytes - heldBytes)) {
                    heldBytes = bytes;
                }
                if (heldEntries < entries && own.entries.tryReserve(entries)) {
                    heldEntries = entries;
                }
                if (heldBytes >= bytes && heldEntries >= entries) {
                    heldBytes -= bytes;
                    heldEntries -= entries;
                    return true;
                }
                store.ranking.onEvictionAtCap(eviction.policy(), own.entries.used());
                Evictor.Victim victim = own.evictor.choose(eviction, newcomer);
                if (victim == null) {
                    return false;
                }
                if (store.evict(victim.entry())) {
                    heldBytes += victim.entry().size;
                    heldEntries++;
                    releaseShared(victim.entry().size);
                }
            }
        } finally {
            own.bytes.add(-heldBytes);
            own.entries.add(-heldEntries);
        }
    }

    private boolean reserveShared(long bytes, Eviction eviction, long newcomer) {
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
                Evictor.Victim victim = engine.evictor.choose(eviction, newcomer);
                if (victim == null) {
                    return false;
                }
                Store owner =
                        victim.table() == store.table ? store : engine.stores().get(victim.table().id);
                if (owner.evict(victim.entry())) {
                    long size = victim.entry().size;
                    freed += size;
                    if (owner == store && caps == null) {
                        freedHere += size;
                    } else {
                        owner.room.used.addAndGet(-size);
                        owner.room.releaseOwn(size, 1);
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
