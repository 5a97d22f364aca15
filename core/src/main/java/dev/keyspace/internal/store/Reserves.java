package dev.keyspace.internal.store;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.internal.eviction.EvictionRule;
import dev.keyspace.internal.eviction.Evictor;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.Segment;
import dev.keyspace.internal.table.SegmentSamplers;
import dev.keyspace.internal.table.Table;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the victims for the shared budget so that each cache keeps its minmemory, while all other memory is pooled (Memshare:
 * Cidon and others, ATC 2017).
 *
 * <p>From the first reserve on, the evictor draws only from caches that can spare an entry, so it does not matter how many entries
 * are reserved. That holds for the writer's own cache too, which therefore grows into its reserve. Only when there is no such victim
 * does a writer take one of its own reserved entries.
 */
final class Reserves {
    private final Engine engine;
    private final SegmentSamplers unreserved;
    private final List<CacheReserve> all = new CopyOnWriteArrayList<>();
    private volatile Evictor evictor;
    private volatile long total;

    /**
     * A search that finds no victim takes a step for each segment. After one, this many evictions by caches that have filled their
     * reserves take their own entries without a search. Threads race on it, which at worst moves the next search.
     */
    private int searchesToSkip;

    Reserves(Engine engine) {
        this.engine = engine;
        this.unreserved = engine.samplers().only(this::maySample);
        this.evictor = engine.newEvictor(engine.samplers(), Evictor.ANY_ENTRY);
    }

    synchronized void add(CacheReserve reserve) {
        if (all.isEmpty()) {
            evictor = engine.newEvictor(unreserved, this::mayEvict);
        }
        all.add(reserve);
        total += reserve.minmemory();
    }

    Evictor evictor() {
        return evictor;
    }

    boolean areShrunk() {
        return total > engine.budget().limit();
    }

    /** What is in force of a minmemory: all shrink in proportion while their sum is above the budget. */
    long inForce(long minmemory) {
        long limit = engine.budget().limit();
        long sum = total;
        return sum <= limit ? minmemory : (long) ((double) minmemory * limit / sum);
    }

    /** The next victim for a write that needs {@code bytes}. {@code own} is the reserve of its cache. */
    Evictor.@Nullable Victim chooseForWrite(EvictionRule rule, @Nullable CacheReserve own, long bytes) {
        long limit = engine.budget().limit();
        Evictor.Victim victim = null;
        // An expired entry goes first wherever it is, so the two short cuts apply only while there is none.
        if (total != 0 && !engine.clock().isPast(unreserved.expiring().earliestDeadline())) {
            // Nothing is evicted for a write that the other caches' reserves leave no room for.
            if (bytes > Math.max(limit - total, own == null ? 0 : own.bytes())
                    && bytes > limit - sumOfOthers(own, CacheReserve::filled)) {
                return null;
            }
            if (own != null && searchesToSkip > 0 && own.surplus() + bytes > 0) {
                searchesToSkip--;
                victim = own.choose(rule);
            }
        }
        if (victim == null) {
            victim = evictor.choose(rule, limit);
        }
        if (victim == null && own != null && areShrunk() && own.surplus() + bytes <= 0) {
            // Shrunk reserves add up to the whole budget, so a fraction of an entry above each would leave a new cache
            // nothing.
            victim = chooseFromFullest(rule, 0);
        }
        if (victim == null && own != null) {
            searchesToSkip = unreserved.all().segments();
            victim = own.choose(rule);
        }
        return victim;
    }

    /**
     * The next victim while the budget is exceeded. The budget is hard, so there is one even if no cache can spare an entry. Only
     * under a volatile policy can it be necessary to take it from a cache that is within its reserve.
     */
    Evictor.@Nullable Victim chooseForExcess(EvictionRule rule) {
        Evictor.Victim victim = evictor.choose(rule, engine.budget().limit());
        return victim != null ? victim : chooseFromFullest(rule, rule.expiringOnly() ? Long.MIN_VALUE : 0);
    }

    /** A victim from the cache with the largest surplus, if that is more than {@code above}. */
    private Evictor.@Nullable Victim chooseFromFullest(EvictionRule rule, long above) {
        CacheReserve fullest = null;
        long most = above;
        for (CacheReserve reserve : all) {
            long surplus = reserve.surplus();
            if (surplus > most && reserve.evictableBytes(rule) > 0) {
                fullest = reserve;
                most = surplus;
            }
        }
        return fullest == null ? null : fullest.choose(rule);
    }

    /** The bytes that the policy could evict but for other caches' reserves, as a write that has found no victim must assume. */
    long withheldFrom(@Nullable CacheReserve own, EvictionRule rule) {
        return rule.policy() == EvictionPolicy.NOEVICTION ? 0 : sumOfOthers(own, other -> other.evictableBytes(rule));
    }

    void tidy() {
        unreserved.tidy();
    }

    private long sumOfOthers(@Nullable CacheReserve own, ToLongFunction<CacheReserve> figure) {
        long sum = 0;
        for (CacheReserve reserve : all) {
            sum += reserve == own ? 0 : figure.applyAsLong(reserve);
        }
        return sum;
    }

    private boolean maySample(Segment segment) {
        CacheReserve reserve = of(segment.table());
        return reserve == null || reserve.maySample(segment);
    }

    private boolean mayEvict(Table table, Entry entry) {
        CacheReserve reserve = of(table);
        return reserve == null || reserve.mayEvict(entry);
    }

    private @Nullable CacheReserve of(Table table) {
        return engine.stores().get(table.id()).account().cacheReserve();
    }
}
