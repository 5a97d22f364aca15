package dev.keyspace.internal.cache;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Refresh;
import dev.keyspace.internal.spi.Write;
import dev.keyspace.internal.store.Store;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reloads the entries of one cache that are older than refresh-after. A failure leaves the old value in place. */
@SuppressWarnings("FutureReturnValueIgnored") // The callbacks handle completion.
final class Refreshing {
    private final LocalCache cache;
    private final Store store;
    private final FillGuards tickets;
    private final Loading loading;
    private final Executor executor;
    private final Clock clock;
    private final Warnings failures;

    Refreshing(LocalCache cache, FillGuards tickets, Loading loading, Executor executor, Clock clock) {
        this.cache = cache;
        this.store = cache.store();
        this.tickets = tickets;
        this.loading = loading;
        this.executor = executor;
        this.clock = clock;
        this.failures = new Warnings(clock::millis);
    }

    @Nullable
    Refresh claim(Object key) {
        long age = store.expiry().refreshAfter();
        return age != 0
                        && store.table().find(key, key.hashCode()) instanceof TrackedEntry entry
                        && clock.isPast(Clock.deadline(entry.writtenAt(), age))
                        && !store.isExpired(entry)
                        && entry.claimRefresh(clock.millis())
                ? new Claim(entry)
                : null;
    }

    /** Reloads where the settings say, and gives what the caller is to get: the new value only if it ran the loader. */
    CompletableFuture<@Nullable Object> run(
            Refresh refresh, @Nullable Object old, Function<FillGuard, CompletableFuture<Write>> loader) {
        if (!store.settings().refreshInCaller()) {
            refresh.runInBackground(loader);
            return CompletableFuture.completedFuture(old);
        }
        FillGuard ticket = refresh.ticket(FillGuard.NOW);
        CompletableFuture<@Nullable Object> reloaded = CompletableFuture.completedFuture(ticket)
                .thenCompose(loader)
                .thenApply(write -> {
                    cache.write(write);
                    return write.value();
                })
                .handle((value, failure) -> {
                    ticket.close();
                    refresh.end(failure);
                    return failure == null ? value : old;
                });
        // The caller may cancel its future, and the steps above must still run.
        return reloaded.copy();
    }

    private final class Claim implements Refresh {
        private final TrackedEntry due;

        Claim(TrackedEntry due) {
            this.due = due;
        }

        @Override
        public FillGuard ticket(long since) {
            return tickets.issue(due.key(), since, due);
        }

        @Override
        public void end(@Nullable Throwable failure) {
            long pause = Clock.toMillis(store.settings().retryAfter());
            due.releaseRefresh(pause == 0 ? 0 : Clock.deadline(clock.millis(), pause));
            if (failure != null) {
                failures.warn(
                        () -> "A refresh in cache " + Text.quote(store.name()) + " failed; the old value stays",
                        Loading.unwrap(failure));
            }
        }

        /** Until the task runs it is no flight, so nobody waits for the executor. */
        @Override
        public void runInBackground(Function<FillGuard, CompletableFuture<Write>> loader) {
            try {
                executor.execute(() -> CompletableFuture.completedFuture(due)
                        .thenCompose(entry -> loading.reload(entry, loader))
                        .whenComplete((result, failure) -> {
                            if (failure == null || Loading.unwrap(failure) instanceof CancellationException) {
                                due.releaseRefresh(0);
                            } else {
                                end(failure);
                            }
                        }));
            } catch (RuntimeException rejected) {
                end(rejected);
            }
        }
    }
}
