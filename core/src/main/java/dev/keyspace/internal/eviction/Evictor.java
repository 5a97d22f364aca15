package dev.keyspace.internal.eviction;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.internal.settings.Checks;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.SegmentSampler;
import dev.keyspace.internal.table.SegmentSamplers;
import dev.keyspace.internal.table.Table;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Clock;
import dev.keyspace.internal.time.Stamp;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Chooses victims as Redis does: sample a few entries, merge them into the pool, take the best. Threads that evict at
 * the same time use different pools, so none waits for another.
 */
public final class Evictor {
    public static final BiPredicate<Table, Entry> ANY_ENTRY = (table, entry) -> true;

    /** Stands for no entry. */
    static final long NO_ENTRY = -1;

    private static final long EXPIRED = Long.MAX_VALUE;
    /** An entry is large from this multiple of the mean size on. */
    private static final double LARGE = 1.5;

    private static final int ROUNDS = 64;
    private static final int MOST_PASSED = 4;
    /** An entry of the window is evicted only if this many samples have shown no other. */
    private static final int SPARED_ROUNDS = 8;

    /** No entry of the window is older than this, which saves looking for most. */
    private static final int WINDOW_TICKS = AccessClock.TICKS_PER_TURNOVER / 16;

    private static final int LONGEST_UNSAMPLED = 4;
    private static final int SPARE_POOLS = 128;
    private static final int BATCH = 4;
    private static final int BATCHED_SAMPLES = Checks.MAX_SAMPLES / BATCH;
    private static final int BATCHED_FROM = 512;

    private final SegmentSamplers samplers;
    private final BiPredicate<Table, Entry> allowed;
    private final IntFunction<CacheScoring> scorings;
    private final Clock clock;

    private final LongSupplier random;
    private final AtomicReferenceArray<@Nullable EvictionPool> pools = new AtomicReferenceArray<>(
            Integer.highestOneBit(Runtime.getRuntime().availableProcessors() * 4 - 1));

    private volatile @Nullable AtomicReferenceArray<@Nullable EvictionPool> sparePools;

    /** Made at the first eviction, so that a keyspace with room to spare pays nothing for it. */
    private volatile @Nullable AdmissionWindow window;

    /** An entry to evict, perhaps only because it has {@code expired}. Another thread may get to it first. */
    public record Victim(Table table, Entry entry, boolean expired) {}

    /** An entry that has not expired is a victim only if {@code allowed} holds for it. */
    public Evictor(
            SegmentSamplers samplers,
            BiPredicate<Table, Entry> allowed,
            IntFunction<CacheScoring> scorings,
            Clock clock,
            LongSupplier random) {
        this.samplers = samplers;
        this.allowed = allowed;
        this.scorings = scorings;
        this.clock = clock;

        this.random = random;
    }

    /** Notes a new entry, for a policy with an admission window. */
    public void onInsert(Table table, int hash, long size) {
        AdmissionWindow current = window;
        if (current != null) {
            current.add(EvictionPool.name(table.id(), hash), size);
        }
    }

    /** The next victim under a limit of this many bytes: an expired entry, or else the policy's choice if it has one. */
    public @Nullable Victim choose(EvictionRule rule, long limitBytes) {
        Victim expired = clock.isPast(samplers.expiring().earliestDeadline()) ? expired() : null;
        if (expired != null || rule.policy() == EvictionPolicy.NOEVICTION) {
            return expired;
        }
        EvictionPool pool = lockPool();
        try {
            pool.use(rule);

            AdmissionWindow spared = rule.scorer().hasWindow() ? window() : null;
            Victim leaving = spared == null ? null : advance(spared, pool, rule, limitBytes);
            if (leaving != null) {
                return leaving;
            }
            for (int round = 0; round < ROUNDS && fill(pool, rule); round++) {
                Victim victim = takeBest(pool, rule, round < SPARED_ROUNDS ? spared : null);
                if (victim != null) {
                    if (spared != null) {
                        sampleBeside(victim, pool, rule, limitBytes);
                    }
                    return victim;
                }
            }
            return null;
        } finally {
            pool.taken = false;
        }
    }

    private @Nullable Victim expired() {
        long now = clock.millis();
        Segment last = null;
        // A segment that is still due after a look was locked, and is passed over.
        for (int passed = 0; passed < MOST_PASSED; ) {
            List<Segment> due = samplers.expiring().dueAt(now, passed + 1);
            if (due.size() <= passed) {
                return null;
            }
            Segment segment = due.get(passed);
            Entry entry = segment.table().nextExpired(segment, now);
            if (entry != null) {
                return new Victim(segment.table(), entry, true);
            }
            passed += segment == last ? 1 : 0;
            last = segment;
        }
        return null;
    }

    private AdmissionWindow window() {
        AdmissionWindow current = window;
        if (current == null) {
            current = new AdmissionWindow();
            window = current;
        }
        return current;
    }

    /**
     * Makes each entry that leaves the window a candidate, so that a scan passes through without displacing much. While samples keep
     * finding nothing worse than those, fewer are taken: one that is worse than all of a well-filled pool is then the victim at once.
     */
    private @Nullable Victim advance(AdmissionWindow current, EvictionPool pool, EvictionRule rule, long limitBytes) {
        long entries = (rule.expiringOnly() ? samplers.expiring() : samplers.all()).estimate();
        for (long name = current.poll(entries, limitBytes);
                name != NO_ENTRY;
                name = current.poll(entries, limitBytes)) {
            CacheScoring scoring = scorings.apply((int) (name >>> 32));
            Entry entry = scoring.table().resolve((int) name, Segment.BY_HASH);
            if (entry != null && isEligible(scoring.table(), entry, rule)) {
                long score = score(entry, rule, scoring);
                if (pool.isWellFilled() && score >= pool.bestScore() && pool.unsampled < pool.futile) {
                    pool.unsampled++;
                    return new Victim(scoring.table(), entry, false);
                }
                pool.offer(score, scoring.table().id(), entry.hash(), Segment.BY_HASH);
            }
        }
        return null;
    }

    private boolean fill(EvictionPool pool, EvictionRule rule) {
        boolean expiringOnly = rule.expiringOnly();
        SegmentSampler sampler = expiringOnly ? samplers.expiring() : samplers.all();
        if (pool.prepaid > 0 && !pool.isEmpty()) {
            pool.prepaid--;
            return true;
        }
        // Sampling for several evictions at once saves draws, and misses in the processor's cache.
        int evictions = rule.samples() > 1 && rule.samples() <= BATCHED_SAMPLES && sampler.estimate() >= BATCHED_FROM
                ? BATCH
                : 1;
        pool.prepaid = evictions - 1;
        int run = evictions * rule.samples();
        for (int wanted = run; wanted > 0; ) {
            Segment segment = sampler.draw(random, run);
            if (segment == null) {
                return false;
            }
            int found = offerSample(segment, wanted, evictions > 1, pool, rule);
            wanted -= Math.max(1, expiringOnly ? found : segment.count());
        }
        return true;
    }

    /**
     * Samples go by entries, so they seldom meet a cache of a few large ones, and its worthless entries could pile up.
     * After such a victim, the next candidates therefore include some of its neighbours.
     */
    private void sampleBeside(Victim victim, EvictionPool pool, EvictionRule rule, long limitBytes) {
        long entries = samplers.all().estimate();
        if ((double) victim.entry().size() * entries > LARGE * limitBytes) {
            offerSample(victim.table().segmentOf(victim.entry().hash()), rule.samples(), false, pool, rule);
        }
    }

    private int offerSample(Segment segment, int wanted, boolean prefetch, EvictionPool pool, EvictionRule rule) {
        int found = segment.sample(rule.expiringOnly(), true, random, wanted, pool.sample);
        CacheScoring scoring = scorings.apply(segment.table().id());
        pool.fetched = prefetch ? fetch(segment, pool.sample, found) : 0;
        Scorer scorer = scoring.scorer(rule.scorer());
        long now = scoring.now();
        for (int i = 0; i < found; i++) {
            Entry entry = segment.at(pool.sample[i]);
            if (entry != null) {
                long score = clock.isPast(entry.deadline()) ? EXPIRED : scorer.score(scoring, entry, now);
                pool.offer(score, segment.table().id(), entry.hash(), pool.sample[i]);
            }
        }
        return found;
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

    private @Nullable Victim takeBest(EvictionPool pool, EvictionRule rule, @Nullable AdmissionWindow spared) {
        for (int tries = 0; tries < 2 * EvictionPool.SIZE && !pool.isEmpty(); tries++) {
            CacheScoring scoring = scorings.apply(pool.bestTable());
            Table table = scoring.table();
            int position = pool.bestPosition();
            Entry entry = table.resolve(pool.bestHash(), position);
            pool.dropBest();
            if (entry == null || !isEligible(table, entry, rule)) {
                continue;
            }
            if (spared != null && position != Segment.BY_HASH && isSpared(spared, entry, scoring)) {
                continue;
            }
            // The entry may have been used since it was sampled.
            long score = score(entry, rule, scoring);
            if (pool.isEmpty() || score >= pool.bestScore()) {
                pool.unsampled = 0;
                pool.futile = position == Segment.BY_HASH ? Math.min(LONGEST_UNSAMPLED, pool.futile + 1) : 0;
                return new Victim(table, entry, false);
            }
            pool.offer(score, table.id(), entry.hash(), position);
        }
        return null;
    }

    private boolean isSpared(AdmissionWindow spared, Entry entry, CacheScoring scoring) {
        return Stamp.ticksSince(entry.stamp(), scoring.now()) <= WINDOW_TICKS
                && !clock.isPast(entry.deadline())
                && spared.holds(EvictionPool.name(scoring.table().id(), entry.hash()));
    }

    private boolean isEligible(Table table, Entry entry, EvictionRule rule) {
        return entry.value() != null
                && (!rule.expiringOnly() || entry.deadline() != Clock.NEVER)
                && allowed.test(table, entry);
    }

    private long score(Entry entry, EvictionRule rule, CacheScoring scoring) {
        return clock.isPast(entry.deadline())
                ? EXPIRED
                : scoring.scorer(rule.scorer()).score(scoring, entry, scoring.now());
    }

    private EvictionPool lockPool() {
        int thread = (int) Thread.currentThread().getId();
        EvictionPool pool = lockOneOf(pools, thread);
        if (pool != null) {
            return pool;
        }
        // The usual pools are taken, probably by paused threads.
        AtomicReferenceArray<@Nullable EvictionPool> more = sparePools;
        if (more == null) {
            more = new AtomicReferenceArray<>(SPARE_POOLS);
            sparePools = more;
        }
        pool = lockOneOf(more, thread);
        // A temporary one chooses a little worse, but needs no wait.
        return pool != null ? pool : new EvictionPool();
    }

    private static @Nullable EvictionPool lockOneOf(AtomicReferenceArray<@Nullable EvictionPool> pools, int first) {
        for (int i = 0; i < pools.length(); i++) {
            int index = (first + i) & (pools.length() - 1);
            EvictionPool pool = pools.get(index);
            if (pool == null) {
                pool = new EvictionPool();
                pools.set(index, pool);
            }
            if (!pool.taken && pool.take()) {
                return pool;
            }
        }
        return null;
    }
}
