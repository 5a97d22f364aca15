package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Cell.NEW;
import static dev.keyspace.corpus.loads.Settings.REFRESH;
import static dev.keyspace.corpus.loads.Settings.TRANSACTIONS;
import static dev.keyspace.corpus.loads.Settings.TTL_ONLY;
import static dev.keyspace.corpus.loads.Trait.TYPED;

import java.util.List;

/** Values that the method cannot return, as after a deploy that has changed its type. */
final class TypeSituations {
    private TypeSituations() {}

    @Situation(
            value = {TTL_ONLY, REFRESH, TRANSACTIONS},
            with = TYPED)
    static void otherTypeOnTheNode(Cell cell) {
        cell.givenValueOfAnotherType();
        assertReplaced(cell);
    }

    @Situation(value = TTL_ONLY, with = TYPED, tiers = Tier.SHARED)
    static void otherTypeInRedis(Cell cell) {
        cell.givenInRedisOnly(42L);
        assertReplaced(cell);
    }

    /** A {@code Flux} is cached as a list, so there only the element tells. */
    @Situation(value = TTL_ONLY, with = TYPED, tiers = Tier.SHARED)
    static void otherTypeOfElementInRedis(Cell cell) {
        cell.givenInRedisOnly(List.of(42L));
        assertReplaced(cell);
    }

    @Situation(value = REFRESH, with = TYPED)
    static void otherTypeExpiredInAnOutage(Cell cell) {
        cell.givenValueOfAnotherType();
        cell.passTtl();
        cell.assertStaleServed(0, () -> FailureSituations.assertNoOldValueCoversAnOutage(cell));
    }

    private static void assertReplaced(Cell cell) {
        cell.assertLoadsAndReturns(NEW);
        cell.assertCached(NEW);
        cell.assertReturnsWithoutLoad(NEW);
    }
}
