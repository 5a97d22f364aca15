package dev.keyspace.internal.store;

import dev.keyspace.internal.concurrent.MutationTracker;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.WideEntry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Corrects the accounts after a change has ended in an exception, from what the tables really hold. Writers wait at the
 * {@link MutationTracker} meanwhile, and readers go on. It takes one step for each segment, and one for each entry of a
 * cache whose entries hold common objects or have tags.
 */
final class Recount {
    private static final long FIRST_PATIENCE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    private static final long MOST_PATIENCE_NANOS = 8 * FIRST_PATIENCE_NANOS;
    /** A writer that is stuck makes each try fail. The others are then held up for a fifth of the time at most. */
    private static final int REST_PER_FAILURE = 4;

    private final Engine engine;

    private long patience = FIRST_PATIENCE_NANOS;
    private long restUntil = System.nanoTime();

    Recount(Engine engine) {
        this.engine = engine;
    }

    /** The caller must not be inside a mutation. */
    void runIfDue() {
        if (engine.mutations().needsRepair() && tryOnce()) {
            engine.mutations()
                    .runUnlessRepairing(() ->
                            engine.stores().forEach(store -> store.account().evictAboveCaps()));
        }
    }

    private synchronized boolean tryOnce() {
        if (!engine.mutations().needsRepair() || System.nanoTime() - restUntil < 0) {
            return false;
        }
        boolean done = engine.mutations().repair(patience, this::count);
        restUntil = System.nanoTime() + (done ? 0 : REST_PER_FAILURE * patience);
        patience = done ? FIRST_PATIENCE_NANOS : Math.min(MOST_PATIENCE_NANOS, 2 * patience);
        return done;
    }

    private boolean count() {
        List<Store> stores = List.copyOf(engine.stores());
        if (!stores.stream().allMatch(store -> store.table().repair())) {
            return false;
        }
        engine.samplers().dropLeftovers();
        engine.tags().dropLeftovers();
        Map<Store, Long> common = countCommonObjects(stores);
        long total = 0;
        for (Store store : stores) {
            long bytes = store.table().sum(Segment::bytes) + common.getOrDefault(store, 0L);
            store.account().reset(bytes, store.table().sum(Segment::count));
            total += bytes;
        }
        engine.budget().add(total - engine.budget().used());
        return true;
    }

    /** Gives each group its true holders, forgets those without any, and returns the bytes that each store owes. */
    private static Map<Store, Long> countCommonObjects(List<Store> stores) {
        Map<CommonGroup, Integer> holders = new HashMap<>();
        for (Store store : stores) {
            if (store.commonSampler().hasFound()) {
                store.table().forEach(entry -> {
                    if (WideEntry.commonHoldOf(entry) instanceof CommonObjectSampler.Held held) {
                        held.groups().forEach(group -> holders.merge(group, 1, Integer::sum));
                    }
                    return true;
                });
            }
        }
        for (CommonGroup group : CommonGroup.closure(holders.keySet())) {
            group.needs().forEach(needed -> holders.merge(needed, 1, Integer::sum));
        }
        stores.stream()
                .map(store -> store.commonSampler().registry())
                .distinct()
                .forEach(registry -> registry.retain(holders.keySet()));
        Map<Store, Long> owed = new HashMap<>();
        holders.forEach((group, count) -> {
            group.reset(count);
            owed.merge(group.owner(), group.bytes(), Long::sum);
        });
        return owed;
    }
}
