package dev.keyspace;

import dev.keyspace.internal.engine.Budget;
import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.eviction.Adaptive;
import dev.keyspace.internal.eviction.AnyEntry;
import dev.keyspace.internal.eviction.Eviction;
import dev.keyspace.internal.eviction.Lfu;
import dev.keyspace.internal.eviction.LfuCounter;
import dev.keyspace.internal.eviction.Lrm;
import dev.keyspace.internal.eviction.Lru;
import dev.keyspace.internal.eviction.NearestDeadline;
import dev.keyspace.internal.eviction.Policy;
import dev.keyspace.internal.expiry.ExpireCycle;
import dev.keyspace.internal.time.Clock;

/** Maps the public settings to the engine's. */
final class Policies {
    private Policies() {}

    static void apply(KeyspaceSettings settings, Engine engine, long maxmemory) {
        engine.configure(
                maxmemory,
                new Eviction(policy(settings, engine), scope(settings.policy()), settings.samples()),
                ExpireCycle.Effort.of(settings.hz(), settings.activeExpireEffort()));
    }

    /** Users write 0 for no limit. */
    static long limit(long setting) {
        return setting == 0 ? Budget.UNLIMITED : setting;
    }

    private static Policy policy(KeyspaceSettings settings, Engine engine) {
        return switch (settings.policy()) {
            case NOEVICTION, ALLKEYS_LRU, VOLATILE_LRU -> new Lru(engine.accessClock);
            // What has been learnt outlasts a change of the other settings.
            case ALLKEYS_ADAPTIVE, VOLATILE_ADAPTIVE ->
                engine.eviction().policy() instanceof Adaptive learnt
                        ? learnt
                        : new Adaptive(
                                engine.populations.all(), engine::ranking, engine.random, engine.accessClock.now());
            case ALLKEYS_LRM, VOLATILE_LRM -> new Lrm(engine.accessClock);
            case ALLKEYS_LFU, VOLATILE_LFU ->
                new Lfu(new LfuCounter(
                        settings.lfuLogFactor(), Clock.toMillis(settings.lfuDecayTime()), engine.random));
            case ALLKEYS_RANDOM, VOLATILE_RANDOM -> new AnyEntry();
            case VOLATILE_TTL -> new NearestDeadline();
        };
    }

    private static Eviction.Scope scope(EvictionPolicy policy) {
        if (policy == EvictionPolicy.NOEVICTION) {
            return Eviction.Scope.NONE;
        }
        return policy.isVolatile() ? Eviction.Scope.EXPIRING : Eviction.Scope.ALL;
    }
}
