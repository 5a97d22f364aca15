package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Cell.OLD;
import static dev.keyspace.corpus.loads.Settings.REFRESH;
import static dev.keyspace.corpus.loads.Settings.RETRY_AFTER;
import static dev.keyspace.corpus.loads.Settings.STALE_IF_ERROR;
import static dev.keyspace.corpus.loads.Settings.TTL_ONLY;
import static dev.keyspace.corpus.loads.Source.UNCACHED;
import static dev.keyspace.corpus.loads.Trait.CAN_SKIP;
import static dev.keyspace.corpus.loads.Trait.TAGS;

/** Loads that fail, and the expired values that may cover them. */
final class FailureSituations {
    private FailureSituations() {}

    @Situation({TTL_ONLY, REFRESH})
    static void outageWithoutAnExpiredValue(Cell cell) {
        assertNoOldValueCoversAnOutage(cell);
        cell.assertNotCached();

        cell.sourceGives(NEW);
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(REFRESH)
    static void outageWithAnExpiredValue(Cell cell) {
        cell.givenExpiredValue();
        cell.sourceThrows(Failures.outage());
        cell.assertStaleServed(1, () -> cell.assertLoadsAndReturns(OLD));
        cell.assertNotCached();
    }

    @Situation(REFRESH)
    static void restAfterAnOutage(Cell cell) {
        outageWithAnExpiredValue(cell);
        cell.sourceGives(NEW);
        cell.passAlmost(RETRY_AFTER);
        cell.assertStaleServed(1, () -> cell.assertReturnsWithoutLoad(OLD));

        cell.pass(RETRY_AFTER);
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(REFRESH)
    static void outageAfterStaleIfError(Cell cell) {
        cell.givenExpiredValue();
        cell.pass(STALE_IF_ERROR);
        assertNoOldValueCoversAnOutage(cell);
    }

    @Situation(REFRESH)
    static void outageAfterTheExpiredValueWasEvicted(Cell cell) {
        cell.givenExpiredValue();
        RuntimeException outage = Failures.outage();
        cell.sourceThrowsAfter(cell::evict, outage);
        cell.assertLoadsAndThrows(outage);
    }

    @Situation(value = REFRESH, with = TAGS)
    static void outageAfterTheExpiredValuesTagWasEvicted(Cell cell) {
        cell.givenExpiredValue();
        cell.evictTag();
        assertNoOldValueCoversAnOutage(cell);
    }

    @Situation(REFRESH)
    static void bugWithAnExpiredValue(Cell cell) {
        assertExpiredValueDoesNotCover(cell, Failures.bug());
    }

    @Situation(REFRESH)
    static void errorWithAnExpiredValue(Cell cell) {
        assertExpiredValueDoesNotCover(cell, Failures.error());
    }

    @Situation(value = REFRESH, with = CAN_SKIP)
    static void resultNotCachedWithAnExpiredValue(Cell cell) {
        cell.givenExpiredValue();
        cell.sourceGives(UNCACHED);
        cell.assertLoadsAndReturns(UNCACHED);
        cell.assertNotCached();
        assertNoOldValueCoversAnOutage(cell);
    }

    static void assertNoOldValueCoversAnOutage(Cell cell) {
        RuntimeException outage = Failures.outage();
        cell.sourceThrows(outage);
        cell.assertLoadsAndThrows(outage);
    }

    private static void assertExpiredValueDoesNotCover(Cell cell, Throwable failure) {
        cell.givenExpiredValue();
        cell.sourceThrows(failure);
        cell.assertLoadsAndThrows(failure);

        // The key does not rest, and its expired value is still kept.
        cell.sourceThrows(Failures.outage());
        cell.assertLoadsAndReturns(OLD);
    }
}
