package dev.keyspace.internal.loading;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs the loaders of one cache, blocking and asynchronous alike, one per key at a time. A load is stored, then
 * leaves {@link Flights}, and only then gives anyone its result or its failure. Values here are never null.
 */
public final class Loads {
    private final String cache;
    private final Target target;
    private final Flights flights;
    private final Dependencies dependencies;
    private final Clock clock;
    private final Warnings failedRefreshes;

    /** The cache that is loaded into. */
    public interface Target {
        /** The present value, without counting a hit or a miss. */
        @Nullable
        Object peek(Object key);

        /** Stores the value if the load is not outdated and the key is absent or still holds {@code stale}. */
        void store(Object key, Object value, Load load, @Nullable Entry stale);
    }

    public Loads(String cache, Target target, Flights flights, Dependencies dependencies, Clock clock) {
        this.cache = cache;
        this.target = target;
        this.flights = flights;
        this.dependencies = dependencies;
        this.clock = clock;
        this.failedRefreshes = new Warnings(clock);
    }

    /** Loads a missing key on the calling thread, or waits for the load in flight. */
    public Object load(Object key, Callable<Object> loader) throws ExecutionException {
        while (true) {
            Load load = new Load(cache, clock.millis());
            Load other = flights.start(key, load);
            Object value = other == null ? lead(key, load, loader) : await(other);
            if (value != Load.RETRY) {
                return value;
            }
        }
    }

    /** Starts or joins the load of a missing key. Cancelling the returned future affects no other caller. */
    public CompletableFuture<Object> loadAsync(Object key, Supplier<CompletableFuture<Object>> loader) {
        Load load = new Load(cache, clock.millis());
        Load other = flights.start(key, load);
        if (other == null) {
            return leadAsync(key, load, loader, null);
        }
        dependencies.beforeJoining(other);
        return other.result.thenCompose(
                value -> value == Load.RETRY ? loadAsync(key, loader) : CompletableFuture.completedFuture(value));
    }

    /** Reloads an entry on the executor, once. Until the task runs it is no load, so nobody waits for the executor. */
    public void refresh(TrackedEntry stale, Supplier<CompletableFuture<Object>> loader, Executor executor) {
        if (!stale.claimRefresh(clock.millis())) {
            return;
        }
        try {
            executor.execute(() -> runRefresh(stale, loader));
        } catch (RuntimeException rejected) {
            stale.releaseRefresh();
            warnOfRefresh(rejected);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback is the last word on the failure.
    private void runRefresh(TrackedEntry stale, Supplier<CompletableFuture<Object>> loader) {
        Load load = new Load(cache, clock.millis());
        if (flights.start(stale.key, load) != null) {
            return;
        }
        if (stale.value() == null) {
            // Another refresh or a write came first.
            finish(stale.key, load, Load.RETRY);
            return;
        }
        try {
            leadAsync(stale.key, load, loader, stale).whenComplete((value, failure) -> {
                stale.releaseRefresh();
                if (failure != null) {
                    warnOfRefresh(failure);
                }
            });
        } catch (RuntimeException failure) {
            stale.releaseRefresh();
            warnOfRefresh(failure);
        }
    }

    private void warnOfRefresh(Throwable failure) {
        failedRefreshes.warn(() -> "A refresh in cache " + Text.quote(cache) + " failed; the old value stays", failure);
    }

    private Object lead(Object key, Load load, Callable<Object> loader) throws ExecutionException {
        Object value;
        try {
            // The previous load may have finished between this caller's miss and now. Waiters look for themselves,
            // since they may have come after a removal of this value.
            Object present = target.peek(key);
            if (present != null) {
                finish(key, load, Load.RETRY);
                return present;
            }
            Load outer = dependencies.enter(load);
            try {
                value = loader.call();
            } finally {
                dependencies.leave(outer);
            }
        } catch (Throwable failure) {
            fail(key, load, failure);
            if (failure instanceof Error error) {
                throw error;
            }
            throw new ExecutionException(failure);
        }
        storeAndFinish(key, value, load, null);
        return value;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback completes the caller's future.
    private CompletableFuture<Object> leadAsync(
            Object key, Load load, Supplier<CompletableFuture<Object>> loader, @Nullable Entry stale) {
        CompletableFuture<Object> loading;
        try {
            Object present = stale == null ? target.peek(key) : null;
            if (present != null) {
                finish(key, load, Load.RETRY);
                return CompletableFuture.completedFuture(present);
            }
            loading = callAs(load, loader);
        } catch (Throwable failure) {
            fail(key, load, failure);
            throw failure;
        }
        CompletableFuture<Object> own = new CompletableFuture<>();
        loading.whenComplete((value, failure) -> {
            if (failure != null) {
                fail(key, load, unwrap(failure));
                own.completeExceptionally(unwrap(failure));
                return;
            }
            try {
                storeAndFinish(key, value, load, stale);
                own.complete(value);
            } catch (Throwable refused) {
                own.completeExceptionally(refused);
            }
        });
        return own;
    }

    private CompletableFuture<Object> callAs(Load load, Supplier<CompletableFuture<Object>> loader) {
        Load outer = dependencies.enter(load);
        try {
            return loader.get();
        } finally {
            dependencies.leave(outer);
        }
    }

    private Object await(Load other) throws ExecutionException {
        dependencies.beforeJoining(other);
        try {
            return other.result.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            CancellationException interrupted =
                    new CancellationException("Interrupted while waiting for a load in cache " + Text.quote(cache));
            interrupted.initCause(e);
            throw interrupted;
        }
    }

    private void storeAndFinish(Object key, Object value, Load load, @Nullable Entry stale) {
        try {
            target.store(key, value, load, stale);
        } finally {
            finish(key, load, value);
        }
    }

    private void finish(Object key, Load load, Object value) {
        flights.end(key, load);
        load.result.complete(value);
    }

    private void fail(Object key, Load load, Throwable failure) {
        if (isAboutTheCaller(failure)) {
            // An asynchronous waiter starts its own loader on this thread, and must not inherit the interrupt.
            boolean interrupted = Thread.interrupted();
            finish(key, load, Load.RETRY);
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        } else {
            flights.end(key, load);
            load.result.completeExceptionally(new CompletionException(failure));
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

    private static Throwable unwrap(Throwable failure) {
        Throwable cause = failure.getCause();
        return failure instanceof CompletionException && cause != null ? cause : failure;
    }
}
