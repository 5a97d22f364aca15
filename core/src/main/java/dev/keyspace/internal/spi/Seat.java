package dev.keyspace.internal.spi;

import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A key's place in a load of several keys. Its caller either leads the key's flight, or waits for another's. */
public interface Seat {
    /**
     * Null if the caller is to load the key. Otherwise it gives the value, or the caller's marker for none if the other load has left
     * the key out. It is empty if the caller must try again.
     */
    @Nullable
    CompletableFuture<Optional<Supplier<@Nullable Object>>> awaited();

    /** Runs the loader of this seat and of those that named it as their first. */
    <T extends @Nullable Object> T lead(Callable<T> loader) throws Exception;

    /** Gives the waiters the value of a write that has been made. */
    void land(Write written);

    /** Ends the flight unless it has landed: with the loader's failure, or with null because the loader has left the key out. */
    void leave(@Nullable Throwable failure);
}
