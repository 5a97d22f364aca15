package dev.keyspace.internal.eviction;

import dev.keyspace.EvictionPolicy;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Clock;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** How victims are chosen: the policy, its scorer, and the size of a sample. A live change replaces it as a whole. */
public record EvictionRule(EvictionPolicy policy, boolean expiringOnly, Scorer scorer, int samples) {
    /** {@code adaptive} is asked only if the settings name an adaptive policy. */
    public static EvictionRule of(
            KeyspaceSettings settings, AccessClock clock, LongSupplier random, Supplier<Scorer> adaptive) {
        Scorer scorer = switch (settings.policy()) {
            case NOEVICTION, ALLKEYS_LRU, VOLATILE_LRU -> new LruScorer(clock);
            case ALLKEYS_ADAPTIVE, VOLATILE_ADAPTIVE -> adaptive.get();
            case ALLKEYS_LRM, VOLATILE_LRM -> new LrmScorer(clock);
            case ALLKEYS_LFU, VOLATILE_LFU ->
                new LfuScorer(new LfuCounter(settings.lfuLogFactor(), Clock.toMillis(settings.lfuDecayTime()), random));
            case ALLKEYS_RANDOM, VOLATILE_RANDOM -> new RandomScorer();
            case VOLATILE_TTL -> new TtlScorer();
        };
        return new EvictionRule(
                settings.policy(), settings.policy().isVolatile(), scorer, scorer.samples(settings.samples()));
    }

    /** Whether every entry may be evicted. */
    public boolean allowsAll() {
        return !expiringOnly && policy != EvictionPolicy.NOEVICTION;
    }

    /** Whether this entry may be evicted. */
    public boolean allows(Entry entry) {
        return expiringOnly ? entry.deadline() != Clock.NEVER : allowsAll();
    }
}
