package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Cell.OLD;
import static dev.keyspace.corpus.loads.Settings.TRANSACTIONS;
import static dev.keyspace.corpus.loads.Trait.NATIVE;
import static dev.keyspace.corpus.loads.Trait.TAGS;

/** Savepoints, inner transactions and suspended ones. */
final class PropagationSituations {
    private PropagationSituations() {}

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void putAfterASavepointRollback(Cell cell) {
        cell.givenCachedValue();
        cell.commit(() -> cell.put(Writes::putAfterARollbackToASavepoint, NEW));
        cell.assertReturns(NEW);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void putAfterASavepointRollbackThenALoadByAnotherThread(Cell cell) {
        cell.commit(() -> {
            cell.put(Writes::putAfterARollbackToASavepoint, NEW);
            cell.onAnotherThread(cell::givenCachedValue);
        });
        cell.assertReturns(NEW);
    }

    @Situation(value = TRANSACTIONS, with = TAGS)
    static void tagEvictedByAnInnerTransaction(Cell cell) {
        cell.commit(() -> {
            cell.sourceGives(OLD);
            cell.assertLoadsAndReturns(OLD);
            cell.commitInANewTransaction(cell::evictTag);
            cell.sourceGives(NEW);
            cell.assertLoadsAndReturns(NEW);
        });
        cell.assertReturns(NEW);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void evictInANewTransactionThenRollback(Cell cell) {
        cell.givenCachedValue();
        cell.rollBack(() -> cell.evict(Writes::evictInANewTransaction));
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void evictWithoutATransactionThenRollback(Cell cell) {
        cell.givenCachedValue();
        cell.rollBack(() -> cell.evict(Writes::evictWithoutATransaction));
        cell.assertNotCached();
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void putInANewTransactionThenRollback(Cell cell) {
        cell.givenCachedValue();
        cell.rollBack(() -> cell.put(Writes::putInANewTransaction, NEW));
        cell.assertCached(NEW);
    }

    @Situation(value = TRANSACTIONS, without = NATIVE)
    static void putWithoutATransactionThenRollback(Cell cell) {
        cell.givenCachedValue();
        cell.rollBack(() -> cell.put(Writes::putWithoutATransaction, NEW));
        cell.assertCached(NEW);
    }
}
