package dev.keyspace.internal.store;

import dev.keyspace.internal.eviction.EvictionRule;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The minmemory of one cache. Its <em>surplus</em> is what the cache holds beyond that, and all that other caches may evict. */
final class CacheReserve {
    private final Reserves reserves;
    private final long minmemory;
    private final MemoryAccount account;
    private final MemoryAccount.Caps own;

    /** The bytes that other caches' writers are evicting just now, so that two of them do not spend the same surplus. */
    private final AtomicLong claimed = new AtomicLong();

    /** The size of the last candidate that was above the surplus. Sampling passes the cache over until it can spare as much. */
    private volatile int tooLarge;

    CacheReserve(Reserves reserves, long minmemory, MemoryAccount account, MemoryAccount.Caps own) {
        this.reserves = reserves;
        this.minmemory = minmemory;
        this.account = account;
        this.own = own;
    }

    long minmemory() {
        return minmemory;
    }

    /** The reserve in force. */
    long bytes() {
        return reserves.inForce(minmemory);
    }

    /** The part of the reserve that the cache uses. */
    long filled() {
        return Math.min(account.used(), bytes());
    }

    /** Negative below the reserve. The claims are read first, because an eviction lowers the used bytes before it ends its claim. */
    long surplus() {
        return -claimed.get() + account.used() - bytes();
    }

    /** The bytes that the policy could evict if there were no reserve. */
    long evictableBytes(EvictionRule rule) {
        return account.used()
                - (rule.expiringOnly() ? own.samplers().all().census().lastingBytes() : 0);
    }

    boolean maySample(Segment segment) {
        return surplus() >= Math.max(tooLarge, segment.bytes() / Math.max(1, segment.count()));
    }

    boolean mayEvict(Entry entry) {
        int size = entry.size();
        boolean spared = surplus() >= size;
        if (!spared && tooLarge != size) {
            tooLarge = size;
        }
        return spared;
    }

    /** Sets bytes aside for an eviction, and returns whether the surplus covers them. Either way {@link #endClaim} must follow. */
    boolean claim(long size) {
        claimed.addAndGet(size);
        // A shrunk reserve may lose the entry that straddles it.
        return reserves.areShrunk() ? surplus() + size > 0 : surplus() >= 0;
    }

    void endClaim(long size) {
        claimed.addAndGet(-size);
    }

    /** The policy's choice among the cache's own entries, whatever the reserve. */
    Evictor.@Nullable Victim choose(EvictionRule rule) {
        return own.evictor().choose(rule, Math.min(own.bytes().limit(), account.used()));
    }

    /** Forgets the candidate that was too large, since it may have left. */
    void tidy() {
        tooLarge = 0;
    }

    /** Ends the claims that a failed change has left behind. No change may be under way. */
    void dropLeftovers() {
        claimed.set(0);
    }
}
