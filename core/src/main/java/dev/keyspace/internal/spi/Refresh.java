package dev.keyspace.internal.spi;

import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The right to reload an entry that is due. One caller holds it at a time. */
public interface Refresh {
    /** A ticket whose fill replaces the entry, for a reload in the caller. See {@link CacheAccess#ticket}. */
    FillGuard ticket(long since);

    /** Ends a reload in the caller. If the entry is still there, it is not due again before retry-after. */
    void end(@Nullable Throwable failure);

    /** Reloads on the refresh executor. After a {@link CancellationException} the entry is due again at once. */
    void runInBackground(Function<FillGuard, CompletableFuture<Write>> loader);
}
