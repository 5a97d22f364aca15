package dev.keyspace.internal.cache;

import dev.keyspace.RefusalReason;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.memory.Budget;
import dev.keyspace.internal.memory.sizing.DeepSizer;
import dev.keyspace.internal.store.Engine;
import dev.keyspace.internal.store.WriteOutcome;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Counts the refused writes of one cache, and logs or raises them. */
final class RefusedWrites {
    private final String cache;
    private final Engine engine;
    private final @Nullable BiFunction<RefusalReason, String, RuntimeException> exception;
    private final Warnings warnings;
    private final AtomicLongArray counts = new AtomicLongArray(RefusalReason.values().length);

    /** With a null {@code exception}, refusals are logged instead of thrown. */
    RefusedWrites(
            String cache, Engine engine, @Nullable BiFunction<RefusalReason, String, RuntimeException> exception) {
        this.cache = cache;
        this.engine = engine;
        this.exception = exception;
        this.warnings = new Warnings(engine.clock()::millis);
    }

    @SuppressWarnings("EnumOrdinal")
    long count(RefusalReason reason) {
        return counts.get(reason.ordinal());
    }

    @SuppressWarnings("EnumOrdinal")
    void report(WriteOutcome.Refused refused) {
        RefusalReason reason = refused.reason();
        Throwable cause = refused.cause();
        String detail = cause == null ? "" : String.valueOf(cause.getMessage());
        counts.incrementAndGet(reason.ordinal());
        if (exception != null && reason != RefusalReason.UNSIZABLE) {
            throw exception.apply(reason, message(reason, detail));
        }
        warnings.warn(() -> message(reason, detail), reason == RefusalReason.UNSIZABLE ? cause : null);
    }

    private String message(RefusalReason reason, String detail) {
        String limit = engine.maxmemory() == Budget.UNLIMITED ? "no limit" : engine.maxmemory() + " bytes";
        return "Cache " + Text.quote(cache) + " refused a write: "
                + switch (reason) {
                    case TOO_LARGE -> "the entry is larger than maxmemory (" + limit + ") or the cache's own cap";
                    case NO_ROOM ->
                        "maxmemory (" + limit + ") or the cache's own cap is reached, and the policy allows no victim"
                                + " outside the minmemory of other caches";
                    case TOO_MANY_OBJECTS -> "the entry reaches more than " + DeepSizer.MAX_OBJECTS + " objects";
                    case UNENCODABLE, BAD_TAGS -> detail;
                    case HEAP_PRESSURE ->
                        "the heap is fuller than heap-limit allows, which has lowered the budget to "
                                + engine.budget().limit() + " bytes";
                    case UNSIZABLE -> "a Sizer failed, or another thread kept changing the value while it was sized";
                };
    }
}
