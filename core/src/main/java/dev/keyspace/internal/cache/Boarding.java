package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.Seat;
import dev.keyspace.internal.spi.Write;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A {@link Seat}: the flight that its caller leads, or the result that it waits for, or neither if it loads the key unseen. */
record Boarding(
        Loading loading,
        @Nullable InFlightLoad flight,
        @Nullable CompletableFuture<Optional<Supplier<@Nullable Object>>> awaited)
        implements Seat {
    @Override
    public <T extends @Nullable Object> T lead(Callable<T> loader) throws Exception {
        return flight == null ? loader.call() : loading.inFlight(flight, loader);
    }

    @Override
    public void land(Write written) {
        if (flight != null) {
            loading.land(flight, written);
        }
    }

    @Override
    public void leave(@Nullable Throwable failure) {
        if (flight != null && !flight.result().isDone()) {
            try {
                if (failure != null) {
                    Loading.fail(flight, failure);
                } else {
                    flight.leaveOut();
                }
            } finally {
                flight.left = true;
            }
        }
    }
}
