package dev.keyspace.internal.store;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.eviction.VictimRule;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.table.SamplingFrame;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Accounts for the room of one store, and makes more by evicting: first within the store's own caps, then within the
 * budget that all stores share.
 *
 * <p>Invariant: each counter equals the linked entries that it covers, plus the room that writers hold. A writer holds
 * room from {@link #reserve} until it links an entry into it or calls {@link #release}. A victim's room passes straight
 * to the writer that evicted it. So no other writer can take that room, and a write that replaces like with like
 * touches no shared counter. {@link #used} falls before a limit's counter does and rises after it, so it never reads
 * above a limit.
 */
final class Ledger {
    /** How often to wait for room that other writers have reserved for entries which are not yet evictable. */
    private static final int PATIENCE = 200;

    private static final long PAUSE_NANOS = 50_000;

    private final Engine engine;
    private final Store store;
    private final @Nullable Caps caps;
    private final AtomicLong used = new AtomicLong();

    /** A store's own limits, and the means to evict its own entries only. */
    record Caps(Budget bytes, Budget entries, SamplingFrame frame, Evictor evictor) {}

    Ledger(Engine engine, Store store, CacheSettings settings) {
        this.engine = engine;
        this.store = store;
        if (settings.maxmemory() == 0 && settings.maxEntries() == 0) {
            this.caps = null;
        } else {
            SamplingFrame own = new SamplingFrame();
            this.caps = new Caps(
                    new Budget(Budget.limitOf(settings.maxmemory())),
                    new Budget(Budget.limitOf(settings.maxEntries())),
                    own,
                    engine.newEvictor(own));
        }
    }

    @Nullable
    Caps caps() {
        return caps;
    }

    long used() {
        return used.get();
    }

    /** The size of the largest entry that could ever be stored. */
    long largest() {
        long limit = Math.min(engine.budget().limit(), Integer.MAX_VALUE);
        return caps == null ? limit : Math.min(limit, caps.bytes.limit());
    }

    /** Reserves all or nothing; {@code entries} is 0 or 1. */
    boolean reserve(long bytes, int entries) {
        for (int tries = 0; ; tries++) {
            VictimRule rule = engine.rule();
            if (caps == null || reserveWithinCaps(caps, bytes, entries, rule)) {
                boolean reserved = false;
                try {
                    reserved = reserveInBudget(bytes, rule);
                } finally {
                    if (!reserved) {
                        releaseWithinCaps(bytes, entries);
                    }
                }
                if (reserved) {
                    return true;
                }
            }
            if (!rule.allowsAll() || tries == PATIENCE || bytes > largest()) {
                return false;
            }
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }

    /** Tells the evictors that could choose a new entry about it. */
    void onInsert(int hash, long size) {
        engine.evictor().onInsert(store.table(), hash, size);
        if (caps != null) {
            caps.evictor.onInsert(store.table(), hash, size);
        }
    }

    void release(long bytes, int entries) {
        releaseInBudget(bytes);
        releaseWithinCaps(bytes, entries);
    }

    private void releaseInBudget(long bytes) {
        if (bytes != 0) {
            used.addAndGet(-bytes);
            engine.budget().add(-bytes);
        }
    }

    private void releaseWithinCaps(long bytes, int entries) {
        if (caps != null) {
            caps.bytes.add(-bytes);
            caps.entries.add(-entries);
        }
    }

    /** Invariant: the caps count the two held amounts for this call, and whatever is left of them is given back. */
    private boolean reserveWithinCaps(Caps own, long bytes, int entries, VictimRule rule) {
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
                store.ranking().onEvictionAtCap(rule.scorer(), own.entries.used());
                Evictor.Victim victim = own.evictor.choose(rule, own.bytes.limit());
                if (victim == null) {
                    return false;
                }
                if (store.evict(victim.entry())) {
                    heldBytes += victim.entry().size();
                    heldEntries++;
                    releaseInBudget(victim.entry().size());
                }
            }
        } finally {
            own.bytes.add(-heldBytes);
            own.entries.add(-heldEntries);
        }
    }

    /**
     * Invariant: the budget counts {@code held} for this call, and {@link #used} still counts {@code heldHere}, the part
     * that came from this store's own entries. At the end both count just the bytes that are granted.
     */
    private boolean reserveInBudget(long bytes, VictimRule rule) {
        Budget budget = engine.budget();
        // Above a lowered limit each write frees more than it takes, and leaves the rest to the background.
        long wanted = budget.isExceeded() ? 2 * bytes : bytes;
        long held = 0;
        long heldHere = 0;
        long granted = 0;
        try {
            while (held < wanted) {
                if (held < bytes && budget.tryReserve(bytes - held)) {
                    held = bytes;
                    break;
                }
                Evictor.Victim victim = engine.evictor().choose(rule, budget.limit());
                if (victim == null) {
                    return false;
                }
                Store owner = victim.table() == store.table()
                        ? store
                        : engine.stores().get(victim.table().id());
                if (owner.evict(victim.entry())) {
                    long size = victim.entry().size();
                    held += size;
                    if (owner == store && caps == null) {
                        heldHere += size;
                    } else {
                        owner.ledger().handOver(size);
                    }
                }
            }
            granted = bytes;
            return true;
        } finally {
            if (granted != heldHere) {
                used.addAndGet(granted - heldHere);
            }
            budget.add(granted - held);
        }
    }

    /** Stops counting an evicted entry, whose room in the budget a writer now holds. */
    private void handOver(long size) {
        used.addAndGet(-size);
        releaseWithinCaps(size, 1);
    }
}
