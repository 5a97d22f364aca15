package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Cell.OLD;
import static dev.keyspace.corpus.loads.Settings.REFRESH;
import static dev.keyspace.corpus.loads.Settings.REFRESH_AFTER;
import static dev.keyspace.corpus.loads.Settings.REFRESH_IN_CALLER;
import static dev.keyspace.corpus.loads.Settings.RETRY_AFTER;
import static dev.keyspace.corpus.loads.Source.UNCACHED;
import static dev.keyspace.corpus.loads.Trait.BACKGROUND_REFRESH;
import static dev.keyspace.corpus.loads.Trait.CAN_SKIP;
import static dev.keyspace.corpus.loads.Trait.TAGS;

/** Calls that find an entry older than {@code refresh-after}. */
final class RefreshSituations {
    private RefreshSituations() {}

    @Situation(REFRESH)
    static void notYetDue(Cell cell) {
        cell.givenCachedValue();
        cell.passAlmost(REFRESH_AFTER);
        cell.assertReturnsWithoutLoad(OLD);
    }

    @Situation(value = REFRESH, with = BACKGROUND_REFRESH)
    static void refreshInBackground(Cell cell) {
        cell.givenDueValue();
        cell.assertLoadsAndReturns(OLD);
        cell.assertLastLoadStartedOnAnotherThread();
        cell.assertCached(NEW);
        cell.assertReturnsWithoutLoad(NEW);
    }

    @Situation(value = REFRESH, without = BACKGROUND_REFRESH)
    static void refreshInCallerForLackOfBackground(Cell cell) {
        refreshInCaller(cell);
    }

    @Situation(REFRESH_IN_CALLER)
    static void refreshInCaller(Cell cell) {
        cell.givenDueValue();
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
        cell.assertReturnsWithoutLoad(NEW);
    }

    @Situation({REFRESH, REFRESH_IN_CALLER})
    static void refreshFails(Cell cell) {
        cell.givenDueValue();
        cell.sourceThrows(Failures.bug());
        cell.assertLoadsAndReturns(OLD);
        cell.assertCached(OLD);

        cell.passAlmost(RETRY_AFTER);
        cell.assertReturnsWithoutLoad(OLD);
        cell.pass(RETRY_AFTER);
        cell.assertLoadsAndReturns(OLD);
    }

    @Situation(REFRESH_IN_CALLER)
    static void refreshThrowsAnError(Cell cell) {
        cell.givenDueValue();
        Error error = Failures.error();
        cell.sourceThrows(error);
        cell.assertLoadsAndThrows(error);
        cell.assertCached(OLD);
    }

    @Situation(REFRESH_IN_CALLER)
    static void refreshFailsAfterTheTtl(Cell cell) {
        cell.givenDueValue();
        RuntimeException bug = Failures.bug();
        cell.sourceThrowsAfter(cell::passTtl, bug);
        cell.assertLoadsAndThrows(bug);
        cell.assertNotCached();

        cell.sourceGives(NEW);
        cell.assertLoadsAndReturns(NEW);
    }

    @Situation(REFRESH_IN_CALLER)
    static void refreshMeetsAnOutageAfterTheTtl(Cell cell) {
        cell.givenDueValue();
        cell.sourceThrowsAfter(cell::passTtl, Failures.outage());
        cell.assertStaleServed(1, () -> cell.assertLoadsAndReturns(OLD));
        cell.assertReturnsWithoutLoad(OLD);
    }

    @Situation(value = REFRESH, with = CAN_SKIP)
    static void refreshResultNotCached(Cell cell) {
        cell.givenDueValue();
        cell.sourceGives(UNCACHED);
        cell.assertLoadsAndReturns(UNCACHED);
        cell.assertNotCached();
        FailureSituations.assertNoOldValueCoversAnOutage(cell);
    }

    @Situation(REFRESH_IN_CALLER)
    static void evictDuringARefreshInCaller(Cell cell) {
        cell.givenDueValue();
        cell.sourceGivesAfter(cell::evict, NEW);
        cell.assertLoadsAndReturns(NEW);
        cell.assertNotCached();
    }

    @Situation(value = REFRESH, with = BACKGROUND_REFRESH)
    static void evictDuringARefreshInBackground(Cell cell) {
        cell.givenDueValue();
        cell.sourceGivesAfter(cell::evict, NEW);
        cell.assertLoadsAndReturns(OLD);
        cell.assertNotCached();
    }

    @Situation(value = REFRESH, with = TAGS)
    static void tagEvictedDuringARefresh(Cell cell) {
        cell.givenDueValue();
        cell.sourceGivesAfter(cell::evictTag, NEW);
        cell.assertLoadsAndReturns(cell.has(BACKGROUND_REFRESH) ? OLD : NEW);
        cell.assertNotCached();
    }

    @Situation(value = REFRESH, with = TAGS)
    static void tagEvictedAfterARefresh(Cell cell) {
        cell.givenDueValue();
        cell.assertLoadsAndReturns(cell.has(BACKGROUND_REFRESH) ? OLD : NEW);
        cell.assertCached(NEW);
        cell.evictTag();
        cell.assertNotCached();
    }
}
