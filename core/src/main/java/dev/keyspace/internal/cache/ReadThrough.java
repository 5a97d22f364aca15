package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Refresh;
import dev.keyspace.internal.spi.Stale;
import dev.keyspace.internal.spi.Write;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Core's own reads with a loader: a hit, a refresh if that is due, or else a load that an expired value may stand in for. */
public record ReadThrough(LocalCache cache) {
    private static final Object ABSENT = new Object();

    public @Nullable Object get(Object key, CacheAccess.Loader loader) throws ExecutionException {
        Object value = cache.get(key, ABSENT);
        if (value != ABSENT) {
            Refresh refresh = cache.claimRefresh(key);
            return refresh == null
                    ? value
                    : cache.refreshing()
                            .run(refresh, value, ticket -> Internals.futureOf(() -> loader.load(ticket)))
                            .join();
        }
        value = cache.staleUntilRetry(key, ABSENT);
        return value != ABSENT ? value : Stale.or(cache, key, () -> cache.load(key, FillGuard.NOW, loader));
    }

    public CompletableFuture<@Nullable Object> getAsync(
            Object key, Function<FillGuard, CompletableFuture<Write>> loader) {
        Object value = cache.get(key, ABSENT);
        if (value != ABSENT) {
            Refresh refresh = cache.claimRefresh(key);
            return refresh == null
                    ? CompletableFuture.completedFuture(value)
                    : cache.refreshing().run(refresh, value, loader);
        }
        value = cache.staleUntilRetry(key, ABSENT);
        return value != ABSENT
                ? CompletableFuture.completedFuture(value)
                : Stale.orAsync(cache, key, () -> cache.loadAsync(key, FillGuard.NOW, loader));
    }
}
