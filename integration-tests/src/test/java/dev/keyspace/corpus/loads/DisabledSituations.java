package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Cell.OLD;
import static dev.keyspace.corpus.loads.Settings.REFRESH;
import static dev.keyspace.corpus.loads.Settings.REFRESH_IN_CALLER;
import static dev.keyspace.corpus.loads.Settings.TRANSACTIONS;
import static dev.keyspace.corpus.loads.Settings.TTL_ONLY;
import static dev.keyspace.corpus.loads.Trait.NATIVE;
import static dev.keyspace.corpus.loads.Trait.TAGS;

/** A cache that is switched off. */
final class DisabledSituations {
    private DisabledSituations() {}

    @Situation({TTL_ONLY, TRANSACTIONS})
    static void offAfterAHit(Cell cell) {
        cell.givenCachedValue();
        cell.assertReturnsWithoutLoad(OLD);
        cell.whileOff(() -> {
            cell.assertLoadsAndReturns(NEW);
            cell.assertLoadsAndReturns(NEW);
            cell.assertCached(null, OLD);
        });
    }

    @Situation(TTL_ONLY)
    static void offThenOn(Cell cell) {
        cell.whileOff(() -> cell.assertLoadsAndReturns(NEW));
        cell.assertNotCached();
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(TTL_ONLY)
    static void offAndOnDuringTheLoad(Cell cell) {
        cell.sourceGivesAfter(() -> cell.whileOff(() -> {}), OLD);
        cell.assertLoadsAndReturns(OLD);
        cell.assertNotCached();
    }

    @Situation(REFRESH)
    static void offWithAnExpiredValue(Cell cell) {
        RuntimeException outage = Failures.outage();
        cell.givenExpiredValue();
        cell.sourceThrows(outage);
        cell.whileOff(() -> cell.assertLoadsAndThrows(outage));
    }

    @Situation(REFRESH_IN_CALLER)
    static void offDuringARefreshThatFails(Cell cell) {
        RuntimeException outage = Failures.outage();
        cell.givenDueValue();
        cell.sourceThrowsAfter(cell::switchOff, outage);
        cell.thenSwitchOn(() -> cell.assertLoadsAndThrows(outage));
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void offWithAPendingLoad(Cell cell) {
        cell.thenSwitchOn(() -> cell.commit(() -> {
            cell.assertLoadsAndReturns(NEW);
            cell.switchOff();
            cell.assertLoadsAndReturns(NEW);
            cell.assertLoadsAndReturns(NEW);
        }));
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void offWithAPendingPut(Cell cell) {
        cell.givenCachedValue();
        cell.whileOff(() -> cell.commit(() -> {
            cell.put("put");
            cell.assertLoadsAndReturns(NEW);
        }));
        cell.assertNotCached();
    }

    @Situation(value = TTL_ONLY, without = NATIVE, tiers = Tier.SHARED)
    static void offPassesAnEvictionOn(Cell cell) {
        cell.givenValueFromSecondNode();
        cell.whileOff(cell::evict);
        cell.assertNotCached();
    }

    @Situation(value = TTL_ONLY, without = NATIVE, tiers = Tier.SHARED)
    static void offPassesAPutOnAsAnEviction(Cell cell) {
        cell.givenValueFromSecondNode();
        cell.whileOff(() -> cell.put(NEW));
        cell.assertNotCached();
    }

    @Situation(value = TTL_ONLY, with = TAGS, tiers = Tier.SHARED)
    static void offPassesATagEvictionOn(Cell cell) {
        cell.givenValueFromSecondNode();
        cell.whileOff(cell::evictTag);
        cell.assertNotCached();
    }
}
