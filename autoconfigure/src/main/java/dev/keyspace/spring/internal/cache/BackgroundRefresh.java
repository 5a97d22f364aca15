package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.GuardedLoad;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A background refresh that has called a {@code sync = true} method again, as the cache sees it. */
public interface BackgroundRefresh {

    /**
     * Takes the place of that call's lookup. It runs the method only for the entry that is being refreshed.
     *
     * @param newLoad adds the remote tier and the call's transaction to the refresh's load
     */
    CompletableFuture<@Nullable Object> onLookup(
            Object cache,
            Object key,
            Supplier<CompletableFuture<@Nullable Object>> method,
            Function<GuardedLoad, SpringLoad> newLoad);
}
