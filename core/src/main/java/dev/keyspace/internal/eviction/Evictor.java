package dev.keyspace.internal.eviction;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Population;
import dev.keyspace.internal.table.SamplingFrame;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.Table;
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
    private static final int BATCH = 4;
    private static final int BATCHED_SAMPLES = VictimRule.MAX_SAMPLES / BATCH;
    private static final int BATCHED_FROM = 4_096;

    private final SamplingFrame frame;
    private final IntFunction<Ranking> rankings;
    private final Clock clock;

    private final LongSupplier random;
    private final AtomicReferenceArray<@Nullable EvictionPool> pools = new AtomicReferenceArray<>(
            Integer.highestOneBit(Runtime.getRuntime().availableProcessors() * 4 - 1));

    /** An entry to evict. Another thread may get to it first. */
    public record Victim(Table table, Entry entry) {}

    public Evictor(SamplingFrame frame, IntFunction<Ranking> rankings, Clock clock, LongSupplier random) {

        this.frame = frame;
        this.rankings = rankings;
        this.clock = clock;

        this.random = random;
    }

    /** Names the entry that a write is about to add. */
    public static long name(Table table, int hash) {
        return EvictionPool.name(table.id(), hash);
    }

    /** The next victim, to make room for {@code newcomer}; or null if the policy allows none. */
    public @Nullable Victim choose(VictimRule rule, long newcomer) {
        if (rule.policy() == EvictionPolicy.NOEVICTION) {
            return null;
        }
        EvictionPool pool = lockPool();
        try {
            pool.use(rule);

            if (rule.scorer().judgesNewcomers() && pool.newcomer != newcomer) {
                offerNewcomer(pool, rule);
                pool.newcomer = newcomer;
            }
            for (int round = 0; round < ROUNDS && fill(pool, rule); round++) {
                Victim victim = takeBest(pool, rule);
                if (victim != null) {
                    return victim;
                }
            }
            return null;
        } finally {
            pool.unlock();
        }
    }

    private void offerNewcomer(EvictionPool pool, VictimRule rule) {
        if (pool.newcomer != NOBODY) {
            Ranking ranking = rankings.apply((int) (pool.newcomer >>> 32));
            Table table = ranking.table();
            Entry entry = table.resolve((int) pool.newcomer, Segment.BY_HASH);
            if (entry != null && isEligible(entry, rule)) {
                pool.offer(score(entry, rule, ranking), table.id(), entry.hash(), Segment.BY_HASH);
            }
        }
    }

    private boolean fill(EvictionPool pool, VictimRule rule) {
        boolean expiringOnly = rule.expiringOnly();
        Population population = expiringOnly ? frame.expiring() : frame.all();
        if (pool.prepaid > 0 && !pool.isEmpty()) {
            pool.prepaid--;
            return true;
        }
        // In a large keyspace, sampling for several evictions at once pays for one round of cache misses.
        int evictions = rule.samples() > 1 && rule.samples() <= BATCHED_SAMPLES && population.estimate() >= BATCHED_FROM
                ? BATCH
                : 1;
        pool.prepaid = evictions - 1;
        int run = evictions * rule.samples();
        for (int wanted = run; wanted > 0; ) {
            Segment segment = population.draw(random, run);
            if (segment == null) {
                return false;
            }
            int found = segment.sample(expiringOnly, true, random, wanted, pool.sample);
            Ranking ranking = rankings.apply(segment.table().id());
            pool.fetched = fetch(segment, pool.sample, found);
            for (int i = 0; i < found; i++) {
                Entry entry = segment.at(pool.sample[i]);
                if (entry != null) {
                    pool.offer(score(entry, rule, ranking), segment.table().id(), entry.hash(), pool.sample[i]);
                }
            }
            wanted -= Math.max(1, expiringOnly ? found : segment.count());
        }
        return true;
    }

    /** Most sampled entries are not in the processor's cache. A loop without branches lets those loads overlap. */
    private static long fetch(Segment segment, int[] positions, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            Entry entry = segment.at(positions[i]);
            sum += entry == null ? 0 : entry.hash() + entry.size();
        }
        return sum;
    }

    private @Nullable Victim takeBest(EvictionPool pool, VictimRule rule) {
        for (int tries = 0; tries < 2 * EvictionPool.SIZE && !pool.isEmpty(); tries++) {
            Ranking ranking = rankings.apply(pool.bestTable());
            Table table = ranking.table();
            int position = pool.bestPosition();
            Entry entry = table.resolve(pool.bestHash(), position);
            pool.dropBest();
            if (entry == null || !isEligible(entry, rule)) {
                continue;
            }
            // The entry may have been used since it was sampled.
            long score = score(entry, rule, ranking);
            if (pool.isEmpty() || score >= pool.bestScore()) {
                return new Victim(table, entry);
            }
            pool.offer(score, table.id(), entry.hash(), position);
        }
        return null;
    }

    private static boolean isEligible(Entry entry, VictimRule rule) {
        return entry.value() != null && (!rule.expiringOnly() || entry.deadline() != Clock.NEVER);
    }

    private long score(Entry entry, VictimRule rule, Ranking ranking) {
        return clock.isPast(entry.deadline())
                ? EXPIRED
                : ranking.scorer(rule.scorer()).score(entry, ranking.now());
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
        // All pools are taken, probably by paused threads. A temporary one chooses a little worse, but needs no wait.
        return new EvictionPool();
    }
}
