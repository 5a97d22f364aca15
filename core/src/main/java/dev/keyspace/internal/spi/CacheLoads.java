package dev.keyspace.internal.spi;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** The loads of one cache. {@link Internals#loads} gives it. */
public interface CacheLoads {

    /** Runs a method, completes the load with its result, and returns that. The cache ends a load that throws. */
    interface Loader {
        @Nullable
        Object load(GuardedLoad load) throws Exception;
    }

    /** Like {@link Loader}, for a method that returns a future. */
    interface AsyncLoader {
        CompletableFuture<@Nullable Object> load(GuardedLoad load);
    }

    /** Decides between a hit, a wait and a load. A load that it returns is a {@link GuardedLoad}. */
    Lookup lookup(Object key, Caller caller);

    /** Looks a key up, and waits or loads on the calling thread. */
    @Nullable
    Object get(Object key, Caller caller, Loader loader) throws ExecutionException;

    /** Like {@link #get}, without blocking. Cancelling the future affects no other caller. */
    CompletableFuture<@Nullable Object> getAsync(Object key, Caller caller, AsyncLoader loader);
}
