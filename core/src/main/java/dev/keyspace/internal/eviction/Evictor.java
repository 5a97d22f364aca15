package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Population;
import dev.keyspace.internal.table.Populations;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Chooses victims as Redis does: sample a few entries, merge them into the pool, take the best. Threads that evict at
 * the same time use different pools, so none waits for another.
 */
public final class Evictor {
    /** Stands for no entry. */
    public static final long NOBODY = -1;

    private static final long EXPIRED = Long.MAX_VALUE;
    private static final int ROUNDS = 64;

    private final Populations populations;
    private final IntFunction<Table> tables;
    private final Clock clock;
    private final AccessClock accessClock;
    private final LongSupplier random;
    private final AtomicReferenceArray<@Nullable EvictionPool> pools = new AtomicReferenceArray<>(
            Integer.highestOneBit(Runtime.getRuntime().availableProcessors() * 4 - 1));

    /** An entry to evict. Another thread may get to it first. */
    public record Victim(Table table, Entry entry) {}

    public Evictor(
            Populations populations,
            IntFunction<Table> tables,
            Clock clock,
            AccessClock accessClock,
            LongSupplier random) {
        this.populations = populations;
        this.tables = tables;
        this.clock = clock;
        this.accessClock = accessClock;
        this.random = random;
    }

    /** Names the entry that a write is about to add. */
    public static long name(Table table, int hash) {
        return (long) table.id << 32 | Integer.toUnsignedLong(hash);
    }

    /** The next victim, to make room for {@code newcomer}; or null if the policy allows none. */
    public @Nullable Victim choose(Eviction eviction, long newcomer) {
        if (eviction.scope() == Eviction.Scope.NONE) {
            return null;
        }
        EvictionPool pool = lockPool();
        try {
            pool.use(eviction);
            long now = accessClock.now();
            if (eviction.policy().judgesNewcomers() && pool.newcomer != newcomer) {
                offerNewcomer(pool, eviction, now);
                pool.newcomer = newcomer;
            }
            for (int round = 0; round < ROUNDS && fill(pool, eviction, now); round++) {
                Victim victim = takeBest(pool, eviction, now);
                if (victim != null) {
                    return victim;
                }
            }
            return null;
        } finally {
            pool.unlock();
        }
    }

    private void offerNewcomer(EvictionPool pool, Eviction eviction, long now) {
        if (pool.newcomer != NOBODY) {
            Table table = tables.apply((int) (pool.newcomer >>> 32));
            Entry entry = table.resolve((int) pool.newcomer, Segment.BY_HASH);
            if (entry != null && isEligible(entry, eviction)) {
                pool.offer(score(entry, eviction, now), table.id, entry.hash, Segment.BY_HASH);
            }
        }
    }

    private boolean fill(EvictionPool pool, Eviction eviction, long now) {
        boolean expiringOnly = eviction.scope() == Eviction.Scope.EXPIRING;
        Population population = expiringOnly ? populations.expiring() : populations.all();
        for (int wanted = eviction.samples(); wanted > 0; ) {
            Segment segment = population.draw(random, eviction.samples());
            if (segment == null) {
                return false;
            }
            int found = segment.sample(expiringOnly, random, wanted, pool.sample);
            for (int i = 0; i < found; i++) {
                Entry entry = segment.at(pool.sample[i]);
                if (entry != null) {
                    pool.offer(score(entry, eviction, now), segment.table.id, entry.hash, pool.sample[i]);
                }
            }
            wanted -= Math.max(1, expiringOnly ? found : segment.count());
        }
        return true;
    }

    private @Nullable Victim takeBest(EvictionPool pool, Eviction eviction, long now) {
        for (int tries = 0; tries < 2 * EvictionPool.SIZE && !pool.isEmpty(); tries++) {
            Table table = tables.apply(pool.bestTable());
            int position = pool.bestPosition();
            Entry entry = table.resolve(pool.bestHash(), position);
            pool.dropBest();
            if (entry == null || !isEligible(entry, eviction)) {
                continue;
            }
            // The entry may have been used since it was sampled.
            long score = score(entry, eviction, now);
            if (pool.isEmpty() || score >= pool.bestScore()) {
                return new Victim(table, entry);
            }
            pool.offer(score, table.id, entry.hash, position);
        }
        return null;
    }

    private static boolean isEligible(Entry entry, Eviction eviction) {
        return entry.value() != null && (eviction.scope() == Eviction.Scope.ALL || entry.deadline() != Clock.NEVER);
    }

    private long score(Entry entry, Eviction eviction, long now) {
        return clock.isPast(entry.deadline()) ? EXPIRED : eviction.policy().score(entry, now);
    }

    private EvictionPool lockPool() {
        int first = (int) Thread.currentThread().getId();
        for (int i = 0; i < pools.length(); i++) {
            int index = (first + i) & (pools.length() - 1);
            EvictionPool pool = pools.get(index);
            if (pool == null) {
                pool = new EvictionPool();
                pools.set(index, pool);
            }
            if (pool.tryLock()) {
                return pool;
            }
        }
        // Every holder has lost its processor. An empty pool chooses a little worse, but at once.
        return new EvictionPool();
    }
}
