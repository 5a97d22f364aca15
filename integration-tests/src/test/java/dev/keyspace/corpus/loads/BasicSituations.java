package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Cell.OLD;
import static dev.keyspace.corpus.loads.Settings.REFRESH;
import static dev.keyspace.corpus.loads.Settings.TRANSACTIONS;
import static dev.keyspace.corpus.loads.Settings.TTL_ONLY;
import static dev.keyspace.corpus.loads.Source.UNCACHED;
import static dev.keyspace.corpus.loads.Trait.CAN_SKIP;
import static dev.keyspace.corpus.loads.Trait.NATIVE;
import static dev.keyspace.corpus.loads.Trait.TAGS;

/** Hits, misses, evictions and tags. */
final class BasicSituations {
    private BasicSituations() {}

    @Situation({TTL_ONLY, REFRESH, TRANSACTIONS})
    static void hit(Cell cell) {
        cell.givenCachedValue();
        // The first hit of a method may take another path than the later ones.
        cell.assertReturnsWithoutLoad(OLD);
        cell.assertReturnsWithoutLoad(OLD);
    }

    @Situation({TTL_ONLY, REFRESH, TRANSACTIONS})
    static void miss(Cell cell) {
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation({TTL_ONLY, REFRESH})
    static void missAfterTheTtl(Cell cell) {
        cell.givenExpiredValue();
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(
            value = {TTL_ONLY, REFRESH},
            without = NATIVE,
            tiers = Tier.SHARED)
    static void hitInRedis(Cell cell) {
        cell.givenValueFromSecondNode();
        cell.assertReturnsWithoutLoad(OLD);
        cell.assertCached(OLD);
    }

    @Situation({TTL_ONLY, REFRESH})
    static void evictDuringTheLoad(Cell cell) {
        cell.sourceGivesAfter(cell::evict, OLD);
        cell.assertLoadsAndReturns(OLD);
        cell.assertNotCached();

        cell.sourceGives(NEW);
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(
            value = {TTL_ONLY, REFRESH},
            with = CAN_SKIP)
    static void resultNotCached(Cell cell) {
        cell.sourceGives(UNCACHED);
        cell.assertLoadsAndReturns(UNCACHED);
        cell.assertNotCached();

        cell.sourceGives(NEW);
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(value = TTL_ONLY, with = TAGS)
    static void tagEvictedAfterTheLoad(Cell cell) {
        cell.givenCachedValue();
        cell.evictTag();
        cell.assertNotCached();
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(value = TTL_ONLY, with = TAGS)
    static void tagEvictedDuringTheLoad(Cell cell) {
        cell.sourceGivesAfter(cell::evictTag, OLD);
        cell.assertLoadsAndReturns(OLD);
        cell.assertNotCached();
    }

    @Situation(value = TTL_ONLY, with = TAGS)
    static void anotherTagEvictedDuringTheLoad(Cell cell) {
        cell.sourceGivesAfter(cell::evictAnotherTag, NEW);
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(value = TTL_ONLY, with = TAGS, tiers = Tier.SHARED)
    static void tagEvictedAfterAHitInRedis(Cell cell) {
        cell.givenValueFromSecondNode();
        cell.assertReturnsWithoutLoad(OLD);
        cell.evictTag();
        cell.assertNotCached();
    }
}
