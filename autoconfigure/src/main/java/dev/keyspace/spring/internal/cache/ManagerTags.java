package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.spring.internal.transaction.OwnTransaction;
import dev.keyspace.spring.internal.transaction.Transaction;
import dev.keyspace.spring.internal.transaction.Transactions;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Evicts tags from all caches of one manager: at once or at the caller's commit, and on the other nodes too. */
public final class ManagerTags {
    private final Transactions transactions = new Transactions();
    /** Any cache leads to the keyspace's index. While there is none, there is no entry and no load either. */
    private volatile @Nullable CacheAccess anyCache;

    private volatile Spread spread = (tags, here, reactive) -> here.run();

    /** Makes an eviction here and on the other nodes. */
    public interface Spread {
        void evictTags(List<String> tags, Runnable here, boolean reactive);
    }

    ManagerTags() {}

    public static ManagerTags of(ManagerFacade manager) {
        return manager.tags;
    }

    public Transactions transactions() {
        return transactions;
    }

    public void onCache(CacheAccess cache) {
        anyCache = cache;
    }

    public void spreadThrough(Spread tier) {
        spread = tier;
    }

    /** Notes the calling thread's transaction, for an eviction that may be made later and on another thread. */
    public Eviction begin(OwnTransaction own) {
        Eviction eviction = new Eviction(transactions.currentFor(own));
        if (!transactions.isEnabled()) {
            // Until the commit, others can load the old rows again.
            Transactions.afterCommit(eviction::repeat);
        }
        return eviction;
    }

    /** An eviction that belongs to one caller. */
    public final class Eviction {

        private final @Nullable Transaction transaction;
        private volatile List<String> made = List.of();

        private Eviction(@Nullable Transaction transaction) {
            this.transaction = transaction;
        }

        /** Throws {@link IllegalArgumentException} for a tag that no entry can have, after evicting the others. */
        public void evict(List<String> given, boolean reactive) {
            List<String> tags = given.stream()
                    .filter(tag -> WriteTags.faultOf(tag) == null)
                    .distinct()
                    .toList();
            if (!tags.isEmpty() && (transaction == null || !transaction.evictTags(tags, all -> evictNow(all, false)))) {
                made = tags;
                evictNow(tags, reactive);
            }
            given.stream()
                    .map(WriteTags::faultOf)
                    .filter(Objects::nonNull)
                    .findFirst()
                    .ifPresent(fault -> {
                        throw new IllegalArgumentException("Cannot evict a tag that no entry can have: " + fault);
                    });
        }

        private void repeat() {
            if (!made.isEmpty()) {
                evictNow(made, false);
            }
        }
    }

    private void evictNow(List<String> tags, boolean reactive) {
        spread.evictTags(
                tags,
                () -> {
                    CacheAccess cache = anyCache;
                    if (cache != null) {
                        cache.evictTags(tags, name -> true);
                    }
                },
                reactive);
    }
}
