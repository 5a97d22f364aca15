package dev.keyspace.internal.spi;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** The first step of every load: what a caller that is ready to run its method must do for one key. */
public sealed interface Lookup permits Lookup.Hit, Lookup.MustWait, PendingLoad {

    /** A value for the caller, which may be a cached null. */
    record Hit(@Nullable Object value) implements Lookup {}

    /**
     * Another caller is loading the key.
     *
     * @param ended completes when that load has ended, and never fails
     * @param result to be asked once, after that
     */
    record MustWait(CompletableFuture<?> ended, Result result) implements Lookup {}

    /** What another caller's load has given. */
    interface Result {

        /**
         * Returns the caller's value, or null if the caller must look the key up again.
         *
         * @throws ExecutionException if the load failed and no old value can stand in
         */
        @Nullable
        Hit get() throws ExecutionException;
    }
}
