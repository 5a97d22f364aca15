package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Cell.OLD;
import static dev.keyspace.corpus.loads.Settings.TRANSACTIONS;
import static dev.keyspace.corpus.loads.Source.UNCACHED;
import static dev.keyspace.corpus.loads.Trait.CAN_SKIP;
import static dev.keyspace.corpus.loads.Trait.NATIVE;
import static dev.keyspace.corpus.loads.Trait.TAGS;

/** Calls inside a writing transaction. */
final class TransactionSituations {
    private TransactionSituations() {}

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void commit(Cell cell) {
        cell.commit(() -> {
            assertLoadsForThisTransaction(cell);
            cell.assertNotCached();
        });
        cell.assertCached(NEW);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void rollback(Cell cell) {
        cell.rollBack(() -> assertLoadsForThisTransaction(cell));
        cell.assertNotCached();
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
    }

    @Situation(value = TRANSACTIONS, with = NATIVE)
    static void rollbackOfANativeLoad(Cell cell) {
        cell.rollBack(() -> {
            cell.assertLoadsAndReturns(NEW);
            cell.assertCached(NEW);
        });
        cell.assertCached(NEW);
    }

    @Situation(TRANSACTIONS)
    static void hitInATransaction(Cell cell) {
        cell.givenCachedValue();
        cell.commit(() -> cell.assertReturnsWithoutLoad(OLD));
        cell.assertCached(OLD);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void evictByAnotherThreadBeforeTheCommit(Cell cell) {
        cell.sourceGivesAfter(cell::evict, NEW);
        cell.commit(() -> cell.assertLoadsAndReturns(NEW));
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void ownEvictThenCommit(Cell cell) {
        cell.givenCachedValue();
        cell.commit(() -> {
            cell.evict();
            assertLoadsForThisTransaction(cell);
            cell.assertCached(OLD);
        });
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void ownEvictThenRollback(Cell cell) {
        cell.givenCachedValue();
        cell.rollBack(() -> {
            cell.evict();
            assertLoadsForThisTransaction(cell);
        });
        cell.assertCached(OLD);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void ownEvictThenOutage(Cell cell) {
        cell.givenExpiredValue();
        cell.rollBack(() -> {
            cell.evict();
            FailureSituations.assertNoOldValueCoversAnOutage(cell);
        });
    }

    @Situation(value = TRANSACTIONS, with = TAGS)
    static void ownTagEvictThenCommit(Cell cell) {
        cell.givenCachedValue();
        cell.commit(() -> {
            cell.evictTag();
            cell.assertLoadsAndReturns(NEW);
            cell.assertCached(OLD);
        });
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void refreshThenCommit(Cell cell) {
        cell.givenDueValue();
        cell.commit(() -> {
            assertLoadsForThisTransaction(cell);
            cell.assertCached(OLD);
        });
        cell.assertCached(NEW);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void refreshThenRollback(Cell cell) {
        cell.givenDueValue();
        cell.rollBack(() -> assertLoadsForThisTransaction(cell));
        cell.assertCached(OLD);
    }

    @Situation(value = TRANSACTIONS, with = CAN_SKIP, without = NATIVE)
    static void refreshResultNotCachedThenCommit(Cell cell) {
        cell.givenDueValue();
        cell.sourceGives(UNCACHED);
        cell.commit(() -> cell.assertLoadsAndReturns(UNCACHED));
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, with = CAN_SKIP, without = NATIVE)
    static void resultNotCachedWithAnExpiredValueThenCommit(Cell cell) {
        cell.givenExpiredValue();
        cell.sourceGives(UNCACHED);
        cell.commit(() -> cell.assertLoadsAndReturns(UNCACHED));
        FailureSituations.assertNoOldValueCoversAnOutage(cell);
    }

    private static void assertLoadsForThisTransaction(Cell cell) {
        cell.assertLoadsAndReturns(NEW);
        cell.assertLastLoadStartedOnThisThread();
        cell.assertReturnsWithoutLoad(NEW);
    }
}
