package dev.keyspace.internal.cache;

import dev.keyspace.internal.concurrent.Workers;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.CacheAccess;
import dev.keyspace.internal.spi.Ticket;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.table.Entry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs the loaders of one cache, blocking and asynchronous alike, as one {@link Flight} for each key at a time. A flight
 * stores its value, then lands, and only then gives anyone its result or its failure.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks handle completion, so their futures are not needed.
final class Loading {
    /** A deadlock through other threads' tasks cannot be detected, so waits time out. */
    private static final Duration LONGEST_WAIT = Duration.ofMinutes(10);

    private final LocalCache cache;
    private final String name;
    private final Tickets tickets;
    private final WaitGraph waits;
    private final Set<Flight> awaited = ConcurrentHashMap.newKeySet(2);

    Loading(LocalCache cache, Tickets tickets, WaitGraph waits) {
        this.cache = cache;
        this.name = cache.store().name();
        this.tickets = tickets;
        this.waits = waits;
    }

    /** Loads a missing key on the calling thread, or waits for the load in flight. */
    @Nullable
    Object load(Object key, long since, CacheAccess.Loader loader) throws ExecutionException {
        while (true) {
            Flight flight = new Flight(tickets.issue(key, since, null));
            Flight other = flight.takeOff();
            if (other == null) {
                return lead(flight, loader);
            }
            try {
                var result = join(other).get();
                if (result.isPresent()) {
                    return result.get().get();
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                CancellationException interrupted =
                        new CancellationException("Interrupted while waiting for a load in cache " + Text.quote(name));
                interrupted.initCause(e);
                throw interrupted;
            }
        }
    }

    private @Nullable Object lead(Flight flight, CacheAccess.Loader loader) throws ExecutionException {
        Write write;
        try {
            Found present = landIfPresent(flight);
            if (present != null) {
                return present.value();
            }
            Flight outer = waits.enter(flight, name);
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
            Object key, long since, Function<Ticket, CompletableFuture<Write>> loader) {
        Flight flight = new Flight(tickets.issue(key, since, null));
        Flight other = flight.takeOff();
        if (other == null) {
            return leadAsync(flight, loader, false).thenApply(Supplier::get);
        }
        return join(other)
                .thenCompose(result -> result.isEmpty()
                        ? loadAsync(key, since, loader)
                        : CompletableFuture.completedFuture(result.get().get()));
    }

    private CompletableFuture<Supplier<@Nullable Object>> leadAsync(
            Flight flight, Function<Ticket, CompletableFuture<Write>> loader, boolean refresh) {
        CompletableFuture<Write> loading;
        try {
            Found present = refresh ? null : landIfPresent(flight);
            if (present != null) {
                return CompletableFuture.completedFuture(present::value);
            }
            Flight outer = waits.enter(flight, name);
            try {
                loading = loader.apply(flight.ticket());
            } finally {
                waits.leave(outer);
            }
        } catch (Throwable failure) {
            fail(flight, failure);
            throw failure;
        }
        return loading.whenComplete((write, failure) -> {
                    if (failure != null) {
                        fail(flight, unwrap(failure));
                    }
                })
                .thenApply(write -> fill(flight, write));
    }

    /** Reloads an entry as a flight, which callers who miss meanwhile can join. The future tells only how it ended. */
    CompletableFuture<?> reload(Entry due, Function<Ticket, CompletableFuture<Write>> loader) {
        Flight flight = new Flight(tickets.issue(due.key(), Ticket.NOW, due));
        if (flight.takeOff() == null) {
            if (due.value() != null) {
                return leadAsync(flight, loader, true);
            }
            // Another refresh or a write came first.
            sendWaitersBack(flight);
        }
        return CompletableFuture.completedFuture(null);
    }

    /**
     * The previous flight may have stored its value between this caller's miss and now. Waiters are not given that
     * value, since they may have come after a removal of it.
     */
    private @Nullable Found landIfPresent(Flight flight) {
        Found present = cache.peek(flight.ticket().key());
        if (present != null) {
            sendWaitersBack(flight);
        }
        return present;
    }

    private CompletableFuture<Optional<Supplier<@Nullable Object>>> join(Flight other) {
        if (isOverdue(other)) {
            other.ticket().watch().overtake();
            return CompletableFuture.completedFuture(Optional.empty());
        }
        waits.beforeJoining(other, name);
        if (awaited.add(other)) {
            other.result().whenComplete((result, failure) -> awaited.remove(other));
        }
        return other.result();
    }

    /** If the write is refused with an exception, only the caller that loaded gets that; the waiters get the value. */
    private Supplier<@Nullable Object> fill(Flight flight, Write write) {
        Supplier<@Nullable Object> copies = write::value;
        try {
            Object stored = cache.encode(write);
            if (stored != null) {
                copies = () -> cache.copy(stored, write.value());
                cache.place(write, stored);
            }
            return copies;
        } finally {
            flight.land();
            flight.result().complete(Optional.of(copies));
        }
    }

    private static void sendWaitersBack(Flight flight) {
        flight.land();
        flight.result().complete(Optional.empty());
    }

    private static void fail(Flight flight, Throwable failure) {
        if (isAboutTheCaller(failure)) {
            // An asynchronous waiter starts its own loader on this thread, and must not inherit the interrupt.
            boolean interrupted = Thread.interrupted();
            sendWaitersBack(flight);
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

    private static boolean isOverdue(Flight flight) {
        return flight.ticket().elapsedNanos() > LONGEST_WAIT.toNanos();
    }

    /** Fails the waiters of loads that have run for too long. The callers that run them are left to finish. */
    void abandonOverdue() {
        List<Flight> overdue = new ArrayList<>();
        awaited.removeIf(flight -> isOverdue(flight) && overdue.add(flight));
        if (!overdue.isEmpty()) {
            // The waiters' callbacks are users' code, and any pool may be full of such waiters.
            Workers.daemons("keyspace-overdue-loads")
                    .newThread(() -> overdue.forEach(this::giveUp))
                    .start();
        }
    }

    private void giveUp(Flight flight) {
        flight.ticket().watch().overtake();
        flight.result()
                .completeExceptionally(
                        new IllegalStateException("Gave up waiting for a load in cache " + Text.quote(name) + " after "
                                + LONGEST_WAIT.toMinutes() + " minutes; it may be waiting for itself"));
    }
}
