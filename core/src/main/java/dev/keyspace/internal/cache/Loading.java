package dev.keyspace.internal.cache;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Seat;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.table.Entry;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs the loaders of one cache, blocking and asynchronous alike, as one {@link InFlightLoad} for each key at a time. A flight
 * stores its value, then lands, and only then gives anyone its result or its failure.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks handle completion, so their futures are not needed.
final class Loading {
    private final LocalCache cache;
    private final CacheWriter writing;
    private final String name;
    private final FillGuards tickets;
    private final WaitGraph waits;
    private final AwaitedLoads awaited;

    Loading(LocalCache cache, CacheWriter writing, FillGuards tickets, WaitGraph waits, AwaitedLoads awaited) {
        this.awaited = awaited;
        this.cache = cache;
        this.writing = writing;
        this.name = cache.store().name();
        this.tickets = tickets;
        this.waits = waits;
    }

    /** Loads a missing key on the calling thread, or waits for the load in flight. */
    @Nullable
    Object load(Object key, long since, CacheAccess.Loader loader) throws ExecutionException {
        while (true) {
            InFlightLoad flight = new InFlightLoad(tickets.issue(key, since, null), name);
            InFlightLoad other = flight.takeOff();
            if (other != null && waits.isLoading(other)) {
                flight = apart(key);
                other = null;
            }
            if (other == null) {
                try {
                    return lead(flight, loader);
                } finally {
                    flight.left = true;
                }
            }
            try {
                var result = awaited.await(join(other));
                if (result.isPresent()) {
                    return result.get().get();
                }
            } catch (InterruptedException e) {
                throw interrupted(name, e);
            }
        }
    }

    static CancellationException interrupted(String cache, InterruptedException cause) {
        Thread.currentThread().interrupt();
        CancellationException interrupted =
                new CancellationException("Interrupted while waiting for a load in cache " + Text.quote(cache));
        interrupted.initCause(cause);
        return interrupted;
    }

    /** A loader of several keys may well call the method for one of them. That gets a flight which nobody can join. */
    private InFlightLoad apart(Object key) {
        return new InFlightLoad(tickets.issue(key, FillGuard.NOW, null), name);
    }

    Seat board(Object key, long since, @Nullable Seat first, Object absent) {
        InFlightLoad flight = new InFlightLoad(tickets.issue(key, since, null), name);
        flight.flyWith(first instanceof Boarding boarded ? boarded.flight() : null);
        InFlightLoad other = flight.takeOff();
        if (other == null) {
            Found present = landIfPresent(flight);
            return present == null
                    ? new Boarding(this, flight, null)
                    : new Boarding(this, null, CompletableFuture.completedFuture(Optional.of(present::value)));
        }
        // The method for one key may well call the method for several, and the other way round.
        return new Boarding(
                this,
                null,
                waits.isLoading(other) || waits.isRunning(other)
                        ? null
                        : join(other).thenApply(result -> other.isLeftOut() ? Optional.of(() -> absent) : result));
    }

    <T extends @Nullable Object> T inFlight(InFlightLoad flight, Callable<T> loader) throws Exception {
        InFlightLoad outer = waits.enter(flight, name);
        try {
            return loader.call();
        } finally {
            waits.leave(outer);
        }
    }

    /** Ends a flight whose caller has made the write itself. */
    void land(InFlightLoad flight, Write written) {
        if (cache.isOvertaken(written.tags())) {
            flight.sendWaitersBack();
            return;
        }
        flight.land();
        flight.result().complete(Optional.of(cache.freeze(written.value())));
    }

    private @Nullable Object lead(InFlightLoad flight, CacheAccess.Loader loader) throws ExecutionException {
        Write write;
        try {
            Found present = landIfPresent(flight);
            if (present != null) {
                return present.value();
            }
            InFlightLoad outer = waits.enter(flight, name);
            try {
                write = loader.load(flight.ticket());
            } finally {
                waits.leave(outer);
            }
        } catch (Throwable failure) {
            fail(flight, failure);
            if (failure instanceof Error error) {
                throw error;
            }
            throw new ExecutionException(failure);
        }
        return fill(flight, write).get();
    }

    /** Starts or joins the load of a missing key. Cancelling the returned future affects no other caller. */
    CompletableFuture<@Nullable Object> loadAsync(
            Object key, long since, Function<FillGuard, CompletableFuture<Write>> loader) {
        InFlightLoad flight = new InFlightLoad(tickets.issue(key, since, null), name);
        InFlightLoad other = flight.takeOff();
        if (other != null && waits.isLoading(other)) {
            flight = apart(key);
            other = null;
        }
        if (other == null) {
            try {
                return leadAsync(flight, loader, false).thenApply(Supplier::get);
            } catch (Throwable failure) {
                flight.left = true;
                throw failure;
            }
        }
        return join(other)
                .thenCompose(result -> result.isEmpty()
                        ? loadAsync(key, since, loader)
                        : CompletableFuture.completedFuture(result.get().get()));
    }

    private CompletableFuture<Supplier<@Nullable Object>> leadAsync(
            InFlightLoad flight, Function<FillGuard, CompletableFuture<Write>> loader, boolean refresh) {
        CompletableFuture<Write> loading;
        try {
            Found present = refresh ? null : landIfPresent(flight);
            if (present != null) {
                return CompletableFuture.completedFuture(present::value);
            }
            InFlightLoad outer = waits.enter(flight, name);
            try {
                loading = loader.apply(flight.ticket());
            } finally {
                waits.leave(outer);
            }
        } catch (Throwable failure) {
            fail(flight, failure);
            throw failure;
        }
        CompletableFuture<Supplier<@Nullable Object>> filled = loading.whenComplete((write, failure) -> {
                    if (failure != null) {
                        fail(flight, unwrap(failure));
                    }
                })
                .thenApply(write -> fill(flight, write));
        flight.runsAs(filled);
        return filled;
    }

    /** Reloads an entry as a flight, which callers who miss meanwhile can join. The future tells only how it ended. */
    CompletableFuture<?> reload(Entry due, Function<FillGuard, CompletableFuture<Write>> loader) {
        InFlightLoad flight = new InFlightLoad(tickets.issue(due.key(), FillGuard.NOW, due), name);
        if (flight.takeOff() == null) {
            try {
                if (due.value() != null) {
                    return leadAsync(flight, loader, true);
                }
                // Another refresh or a write came first.
                flight.sendWaitersBack();
            } catch (Throwable failure) {
                flight.left = true;
                throw failure;
            }
        }
        return CompletableFuture.completedFuture(null);
    }

    /**
     * The previous flight may have stored its value between this caller's miss and now. Waiters are not given that
     * value, since they may have come after a removal of it.
     */
    private @Nullable Found landIfPresent(InFlightLoad flight) {
        Found present = cache.peek(flight.ticket().key());
        if (present != null) {
            flight.sendWaitersBack();
        }
        return present;
    }

    private CompletableFuture<Optional<Supplier<@Nullable Object>>> join(InFlightLoad other) {
        if (other.isOver()) {
            other.sendWaitersBack();
            return CompletableFuture.completedFuture(Optional.empty());
        }
        if (AwaitedLoads.isOverdue(other)) {
            other.ticket().watch().overtake();
            return CompletableFuture.completedFuture(Optional.empty());
        }
        waits.beforeJoining(other, name);
        awaited.add(other);
        return other.result();
    }

    /** If the write is refused with an exception, only the caller that loaded gets that; the waiters get the value. */
    private Supplier<@Nullable Object> fill(InFlightLoad flight, Write write) {
        Supplier<@Nullable Object> copies = write::value;
        try {
            Object stored = writing.encode(write);
            if (stored != null) {
                copies = () -> cache.copy(stored, write.value());
                writing.place(write, stored);
            }
            return copies;
        } finally {
            // Whoever joined after one of the value's tags was evicted must not get it, and nobody knows who did.
            flight.land();
            flight.result().complete(cache.isOvertaken(write.tags()) ? Optional.empty() : Optional.of(copies));
        }
    }

    static void fail(InFlightLoad flight, Throwable failure) {
        if (isAboutTheCaller(failure)) {
            // An asynchronous waiter starts its own loader on this thread, and must not inherit the interrupt.
            boolean interrupted = Thread.interrupted();
            flight.sendWaitersBack();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        } else {
            flight.land();
            flight.result().completeExceptionally(new CompletionException(failure));
        }
    }

    /** An interrupt or a cancel concerns the caller that ran the loader, and says nothing about the key. */
    private static boolean isAboutTheCaller(Throwable failure) {
        Throwable cause = failure;
        for (int depth = 0; cause != null && depth < 16; depth++, cause = cause.getCause()) {
            if (cause instanceof InterruptedException || cause instanceof CancellationException) {
                return true;
            }
        }
        return Thread.currentThread().isInterrupted();
    }

    static Throwable unwrap(Throwable failure) {
        Throwable cause = failure.getCause();
        return failure instanceof CompletionException && cause != null ? cause : failure;
    }
}
