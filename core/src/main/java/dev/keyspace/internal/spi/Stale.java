package dev.keyspace.internal.spi;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Puts an expired value in the place of a load's failure, where stale-if-error allows that. */
public final class Stale {
    private static final Object ABSENT = new Object();

    private Stale() {}

    /** A blocking load. */
    public interface Load {
        @Nullable
        Object run() throws ExecutionException;
    }

    public static @Nullable Object or(CacheAccess cache, Object key, Load load) throws ExecutionException {
        try {
            return load.run();
        } catch (ExecutionException failure) {
            Object stale = cache.staleFor(key, failure, ABSENT);
            if (stale == ABSENT) {
                throw failure;
            }
            return stale;
        }
    }

    public static CompletableFuture<@Nullable Object> orAsync(
            CacheAccess cache, Object key, Supplier<CompletableFuture<@Nullable Object>> load) {
        if (!cache.keepsStale(key)) {
            return load.get();
        }
        try {
            return load.get()
                    .exceptionallyCompose(failure -> {
                        Object stale = cache.staleFor(key, failure, ABSENT);
                        return stale == ABSENT
                                ? CompletableFuture.failedFuture(failure)
                                : CompletableFuture.completedFuture(stale);
                    })
                    .copy();
        } catch (RuntimeException failure) {
            Object stale = cache.staleFor(key, failure, ABSENT);
            if (stale == ABSENT) {
                throw failure;
            }
            return CompletableFuture.completedFuture(stale);
        }
    }
}
