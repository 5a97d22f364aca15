package dev.keyspace.internal.store;

import dev.keyspace.RefusalReason;
import org.jspecify.annotations.Nullable;

/** How a write ended. */
public sealed interface WriteOutcome {
    /** The outcomes other than a refusal. */
    enum Settled implements WriteOutcome {
        STORED,
        /** The write's condition did not hold, and nothing changed. */
        UNMET,
        /** The keyspace is closed, or the cache is off or does not keep such a value. */
        DROPPED
    }

    /** A write that should have been stored, and could not be. */
    record Refused(RefusalReason reason, @Nullable Throwable cause) implements WriteOutcome {}
}
