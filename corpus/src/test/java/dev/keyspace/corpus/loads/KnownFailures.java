package dev.keyspace.corpus.loads;

import static dev.keyspace.corpus.loads.Kind.BULK_FUTURE;
import static dev.keyspace.corpus.loads.Kind.BULK_MONO;
import static dev.keyspace.corpus.loads.Kind.FLUX;
import static dev.keyspace.corpus.loads.Kind.FUTURE;
import static dev.keyspace.corpus.loads.Kind.MONO;
import static dev.keyspace.corpus.loads.Kind.NATIVE_GET_ALL;
import static dev.keyspace.corpus.loads.Kind.PLAIN;
import static dev.keyspace.corpus.loads.Kind.SUSPEND;

import java.util.EnumSet;
import java.util.Set;

/** The cells in which Keyspace does not yet do what the table expects. They are skipped. */
final class KnownFailures {
    private static final Set<Kind> ALL_KINDS = EnumSet.allOf(Kind.class);
    private static final Set<Tier> BOTH_TIERS = EnumSet.allOf(Tier.class);
    private static final Set<Tier> SHARED = Set.of(Tier.SHARED);

    private static final Set<Cells> SKIPPED = Set.of(
            // KeyspaceCache.getAll ignores refresh-after.
            new Cells(
                    Set.of(NATIVE_GET_ALL),
                    BOTH_TIERS,
                    "refreshInCaller",
                    "refreshInCallerForLackOfBackground",
                    "refreshFails",
                    "refreshResultNotCached",
                    "evictDuringARefreshInCaller"),
            // In a writing transaction, a result that is not cached leaves the old value.
            new Cells(
                    ALL_KINDS,
                    BOTH_TIERS,
                    "refreshResultNotCachedThenCommit",
                    "resultNotCachedWithAnExpiredValueThenCommit"),
            // The method starts on the thread that brings the answer from Redis, outside the caller's transaction.
            new Cells(
                    Set.of(FUTURE, MONO, FLUX, BULK_FUTURE, BULK_MONO),
                    SHARED,
                    "commit",
                    "rollback",
                    "refreshThenCommit",
                    "refreshThenRollback"),
            // A refresh that fails gives the old value even if its TTL has passed meanwhile.
            new Cells(ALL_KINDS, BOTH_TIERS, "refreshFailsAfterTheTtl", "refreshMeetsAnOutageAfterTheTtl"),
            // The old value covers an Error in a refresh.
            new Cells(EnumSet.complementOf(EnumSet.of(PLAIN)), BOTH_TIERS, "refreshThrowsAnError"),
            // A suspending function without sync neither reads a value in Redis nor replaces one.
            new Cells(
                    Set.of(SUSPEND),
                    SHARED,
                    "hitInRedis",
                    "refreshInCaller",
                    "refreshInCallerForLackOfBackground",
                    "refreshThenCommit"));

    private record Cells(Set<Kind> kinds, Set<Tier> tiers, Set<String> situations) {
        Cells(Set<Kind> kinds, Set<Tier> tiers, String... situations) {
            this(kinds, tiers, Set.of(situations));
        }
    }

    private KnownFailures() {}

    static boolean contains(String situation, Kind kind, Tier tier) {
        return SKIPPED.stream()
                .anyMatch(cells -> cells.situations.contains(situation)
                        && cells.kinds.contains(kind)
                        && cells.tiers.contains(tier));
    }
}
