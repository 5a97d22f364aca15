package dev.keyspace.internal.store;

import dev.keyspace.CacheSettings;
import dev.keyspace.RefusalReason;
import dev.keyspace.internal.eviction.EvictionRule;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.SegmentSampler;
import dev.keyspace.internal.table.SegmentSamplers;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Accounts for the room of one store, and makes more by evicting: first within the store's own caps, then within the
 * budget that all stores share.
 *
 * <p>Invariant: each counter equals the linked entries that it covers, plus the room that writers hold. A writer holds
 * room from {@link #reserve} until it links an entry into it or calls {@link #release}. A victim's room passes straight
 * to the writer that evicted it. So no other writer can take that room, and a write that replaces like with like
 * touches no contended counter. {@link #used} falls before a limit's counter does and rises after it, so it never reads
 * above a limit. All changes are made inside the engine's {@code MutationTracker}, so after one that throws, a
 * {@link Recount} restores this.
 */
final class MemoryAccount {
    /**
     * After skipping this many victims whose lock is taken, a writer waits for the lock: there may be no other victim.
     */
    private static final int MOST_PASSED = 8;

    private final Engine engine;
    private final Store store;
    private final @Nullable Caps caps;
    private final @Nullable CacheReserve cacheReserve;
    private final AtomicLong used = new AtomicLong();

    /** A store's own limits, and the means to evict its own entries only. A store with a reserve needs those means too. */
    record Caps(Budget bytes, Budget entries, SegmentSamplers samplers, Evictor evictor) {}

    MemoryAccount(Engine engine, Store store, CacheSettings settings) {
        this.engine = engine;
        this.store = store;
        if (settings.maxmemory() == 0 && settings.maxEntries() == 0 && settings.minmemory() == 0) {
            this.caps = null;
            this.cacheReserve = null;
        } else {
            SegmentSamplers own = SegmentSamplers.ofCache();
            this.caps = new Caps(
                    new Budget(Budget.limitOf(settings.maxmemory())),
                    new Budget(Budget.limitOf(settings.maxEntries())),
                    own,
                    engine.newEvictor(own, Evictor.ANY_ENTRY));
            this.cacheReserve = settings.minmemory() == 0
                    ? null
                    : new CacheReserve(engine.reserves(), settings.minmemory(), this, caps);
        }
    }

    @Nullable
    Caps caps() {
        return caps;
    }

    @Nullable
    CacheReserve cacheReserve() {
        return cacheReserve;
    }

    long used() {
        return used.get();
    }

    /** The size of the largest entry that could ever be stored. */
    long largest() {
        long limit = Math.min(engine.budget().limit(), Integer.MAX_VALUE);
        return caps == null ? limit : Math.min(limit, caps.bytes.limit());
    }

    /** Reserves all or nothing, inside a mutation; {@code entries} is 0 or 1. */
    boolean reserve(long bytes, int entries) {
        EvictionRule rule = engine.rule();
        if (caps != null && !reserveWithinCaps(caps, bytes, entries, rule)) {
            return false;
        }
        boolean reserved = reserveInBudget(bytes, rule);
        if (!reserved) {
            releaseWithinCaps(bytes, entries);
        }
        return reserved;
    }

    /**
     * Whether an entry would fit in place of {@code old} if all that the policy may evict were gone, and no writer held room. Other
     * caches with a reserve are taken to keep all they have, so that no write waits for those.
     */
    boolean couldHold(long size, @Nullable Entry old) {
        EvictionRule rule = engine.rule();
        long limit = engine.budget().limit() - engine.reserves().withheldFrom(cacheReserve, rule);
        if (size > largest() || rule.allowsAll()) {
            return size <= Math.min(largest(), limit);
        }
        long more = size - (old != null && (!rule.expiringOnly() || old.deadline() == Clock.NEVER) ? old.size() : 0);
        return couldHold(engine.samplers(), rule, limit - more, Budget.UNLIMITED)
                && (caps == null
                        || couldHold(
                                caps.samplers,
                                rule,
                                caps.bytes.limit() - more,
                                caps.entries.limit() - (old == null ? 1 : 0)));
    }

    private boolean couldHold(SegmentSamplers samplers, EvictionRule rule, long bytes, long entries) {
        SegmentSampler.Census census = samplers.all().census();
        if (rule.expiringOnly() || engine.clock().isPast(samplers.expiring().earliestDeadline())) {
            return census.lastingBytes() <= bytes && census.lastingEntries() <= entries;
        }
        return census.bytes() <= bytes && census.entries() <= entries;
    }

    /** Names the heap as the cause if a write was refused only because that has lowered the budget. */
    RefusalReason blame(RefusalReason reason, long size) {
        Budget budget = engine.budget();
        long needed = size + (reason == RefusalReason.NO_ROOM ? budget.used() : 0);
        return needed > budget.limit()
                        && needed <= engine.maxmemory()
                        && size <= Integer.MAX_VALUE
                        && (caps == null || size <= caps.bytes.limit())
                ? RefusalReason.HEAP_PRESSURE
                : reason;
    }

    /** Sets the counters to what a {@link Recount} has found. */
    void reset(long bytes, long entries) {
        used.set(bytes);
        if (caps != null) {
            caps.bytes.add(bytes - caps.bytes.used());
            caps.entries.add(entries - caps.entries.used());
            caps.samplers.dropLeftovers();
        }
        if (cacheReserve != null) {
            cacheReserve.dropLeftovers();
        }
    }

    /** A recount may have found the store above its caps. */
    void evictAboveCaps() {
        while (caps != null && (caps.bytes.isExceeded() || caps.entries.isExceeded())) {
            Evictor.Victim victim = caps.evictor.choose(engine.rule(), caps.bytes.limit());
            if (victim == null) {
                return;
            }
            store.remover().evictForGood(victim, true);
        }
    }

    void tidy() {
        if (caps != null) {
            caps.samplers.tidy();
        }
        if (cacheReserve != null) {
            cacheReserve.tidy();
        }
    }

    /** Tells the evictors that could choose a new entry about it. */
    void onInsert(int hash, long size) {
        engine.reserves().evictor().onInsert(store.table(), hash, size);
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
    private boolean reserveWithinCaps(Caps own, long bytes, int entries, EvictionRule rule) {
        long heldBytes = 0;
        long heldEntries = 0;
        int passed = 0;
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
                store.scoring().onEvictionAtCap(rule.scorer(), own.entries.used());
                Evictor.Victim victim = own.evictor.choose(rule, own.bytes.limit());
                if (victim == null) {
                    return false;
                }
                if (!store.remover().evict(victim, passed >= MOST_PASSED)) {
                    passed++;
                } else {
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
    private boolean reserveInBudget(long bytes, EvictionRule rule) {
        Budget budget = engine.budget();
        // Above a lowered limit each write frees more than it takes, and leaves the rest to the background.
        long wanted = budget.isExceeded() ? 2 * bytes : bytes;
        long held = 0;
        long heldHere = 0;
        long granted = 0;
        int passed = 0;
        try {
            while (held < wanted) {
                if (held < bytes && budget.tryReserve(bytes - held)) {
                    held = bytes;
                    break;
                }
                Evictor.Victim victim = engine.reserves().chooseForWrite(rule, cacheReserve, bytes);
                if (victim == null) {
                    return false;
                }
                Store owner = victim.table() == store.table()
                        ? store
                        : engine.stores().get(victim.table().id());
                boolean wait = passed >= MOST_PASSED;
                boolean keepsCount = owner == store && caps == null;
                if (keepsCount
                        ? store.remover().evict(victim, wait)
                        : owner.account().handOver(victim, store, wait)) {
                    long size = victim.entry().size();
                    held += size;
                    heldHere += keepsCount ? size : 0;
                } else {
                    passed++;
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

    /** Evicts an entry of this store and stops counting it, and returns whether it did. The writer then holds its room in the budget. */
    private boolean handOver(Evictor.Victim victim, Store writer, boolean wait) {
        CacheReserve kept = writer == store || victim.expired() ? null : cacheReserve;
        long claimed = victim.entry().size();
        try {
            if ((kept != null && !kept.claim(claimed)) || !store.remover().evict(victim, wait)) {
                return false;
            }
            long size = victim.entry().size();
            used.addAndGet(-size);
            releaseWithinCaps(size, 1);
            return true;
        } finally {
            if (kept != null) {
                kept.endClaim(claimed);
            }
        }
    }
}
