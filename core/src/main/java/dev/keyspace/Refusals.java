package dev.keyspace;

import dev.keyspace.internal.engine.Budget;
import dev.keyspace.internal.engine.Engine;
import dev.keyspace.internal.engine.Outcome;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.sizing.DeepSizer;
import java.util.concurrent.atomic.AtomicLongArray;

/** Counts the refused writes of one cache, and logs or raises them. */
final class Refusals {
    private final String cache;
    private final Engine engine;
    private final boolean throwing;
    private final Warnings warnings;
    private final AtomicLongArray counts = new AtomicLongArray(RefusalReason.values().length);

    Refusals(String cache, Engine engine, boolean throwing) {
        this.cache = cache;
        this.engine = engine;
        this.throwing = throwing;
        this.warnings = new Warnings(engine.clock);
    }

    /** Returns whether the write was stored. */
    boolean check(Outcome outcome) {
        if (outcome.isRefusal()) {
            refuse(RefusalReason.valueOf(outcome.name()), "");
        }
        return outcome == Outcome.STORED;
    }

    @SuppressWarnings("EnumOrdinal")
    long count(RefusalReason reason) {
        return counts.get(reason.ordinal());
    }

    @SuppressWarnings("EnumOrdinal")
    void refuse(RefusalReason reason, String detail) {
        counts.incrementAndGet(reason.ordinal());
        if (throwing && reason != RefusalReason.UNSIZABLE) {
            throw new WriteRefusedException(reason, message(reason, detail));
        }
        warnings.warn(() -> message(reason, detail), null);
    }

    private String message(RefusalReason reason, String detail) {
        String limit = engine.budget.limit() == Budget.UNLIMITED ? "no limit" : engine.budget.limit() + " bytes";
        return "Cache " + Text.quote(cache) + " refused a write: "
                + switch (reason) {
                    case TOO_LARGE -> "the entry is larger than maxmemory (" + limit + ") or the cache's own cap";
                    case NO_ROOM ->
                        "maxmemory (" + limit + ") or the cache's own cap is reached, and the policy allows no victim";
                    case TOO_MANY_OBJECTS -> "the entry reaches more than " + DeepSizer.MAX_OBJECTS + " objects";
                    case UNENCODABLE -> detail;
                    case UNSIZABLE -> "a Sizer failed, or another thread kept changing the value while it was sized";
                };
    }
}
