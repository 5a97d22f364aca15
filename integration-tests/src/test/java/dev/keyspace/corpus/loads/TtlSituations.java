package dev.keyspace.corpus.loads;

import java.time.Duration;

/** Entries whose {@code @CacheTtl} differs from the cache's TTL. The tagged methods take it from the source. */
final class TtlSituations {

    private static final Duration OWN_TTL = Duration.ofMinutes(4);

    private TtlSituations() {}

    @Situation(value = Settings.TTL_ONLY, with = Trait.TAGS)
    static void ownTtl(Cell cell) {
        cell.sourceGivesTtl(OWN_TTL);
        cell.assertLoadsAndReturns(Cell.NEW);
        cell.assertCached(Cell.NEW);
        cell.assertTtl(OWN_TTL);
    }

    @Situation(value = Settings.REFRESH, with = Trait.TAGS)
    static void ownTtlAfterARefresh(Cell cell) {
        cell.givenDueValue();
        cell.sourceGivesTtl(OWN_TTL);
        cell.assertLoadsAndReturns(cell.has(Trait.BACKGROUND_REFRESH) ? Cell.OLD : Cell.NEW);
        cell.assertCached(Cell.NEW);
        cell.assertTtl(OWN_TTL);
    }

    @Situation(value = Settings.TRANSACTIONS, with = Trait.TAGS)
    static void ownTtlAtTheCommit(Cell cell) {
        cell.sourceGivesTtl(OWN_TTL);
        cell.commit(() -> cell.assertLoadsAndReturns(Cell.NEW));
        cell.assertCached(Cell.NEW);
        cell.assertTtl(OWN_TTL);
    }

    @Situation(value = Settings.REFRESH, with = Trait.TAGS)
    static void resultWhoseTimeHasPassed(Cell cell) {
        cell.givenExpiredValue();
        cell.sourceGivesTtl(Duration.ZERO);
        cell.assertLoadsAndReturns(Cell.NEW);
        cell.assertNotCached();
        FailureSituations.assertNoOldValueCoversAnOutage(cell);
    }

    @Situation(value = Settings.REFRESH_IN_CALLER, with = Trait.TAGS)
    static void refreshWhoseTimeHasPassed(Cell cell) {
        cell.givenDueValue();
        cell.sourceGivesTtl(Duration.ZERO);
        cell.assertLoadsAndReturns(Cell.NEW);
        cell.assertNotCached();
    }
}
