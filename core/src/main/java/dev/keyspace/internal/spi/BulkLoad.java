package dev.keyspace.internal.spi;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One call of a method that loads many ids: look each id up, run the method once, end each pending load, and then wait
 * for the loads of other callers. It waits last, so two overlapping calls cannot wait for each other. If another
 * caller's load ends without an answer, its ids go through these steps again.
 *
 * @param <I> the type of ids
 */
public final class BulkLoad<I extends @Nullable Object> {

    private final Source<I> source;

    /** In the order of the ids. The steps follow one another, but not always on one thread. */
    private final Map<I, @Nullable Object> values = Collections.synchronizedMap(new LinkedHashMap<>());

    /**
     * The cache and the method of a bulk load.
     *
     * @param <I> the type of ids
     */
    public interface Source<I extends @Nullable Object> {

        /** The future lets a remote tier be asked for all ids at once. It must not fail. */
        CompletableFuture<Lookup> lookup(I id, LoadGroup group);

        /** Runs the method. A result that is not a map says nothing about any id. */
        CompletableFuture<?> load(List<I> ids);

        /** Whether an id that the method leaves out is cached as null. */
        default boolean cachesMissing() {
            return false;
        }

        /** Called once all values of one run of the method have been handed to their loads. */
        default void flush() {}
    }

    public BulkLoad(Iterable<? extends I> ids, Source<I> source) {
        this.source = source;
        ids.forEach(id -> values.put(id, null));
    }

    /** Runs the method on the calling thread, and returns the ids that have a value. */
    public Map<I, Object> run(String cache) throws ExecutionException {
        for (List<I> left = new ArrayList<>(values.keySet()); !left.isEmpty(); ) {
            Round round = new Round();
            try {
                round.lookUp(left).get();
                left = round.finish().get();
            } catch (InterruptedException e) {
                round.abort(e);
                throw Internals.interrupted(cache, e);
            } catch (ExecutionException e) {
                if (e.getCause() instanceof Error error) {
                    throw error;
                }
                throw e;
            }
        }
        return found();
    }

    /** Like {@link #run}, without blocking. Cancelling the future leaves the loads running for other callers. */
    public CompletableFuture<Map<I, Object>> runAsync() {
        return roundsFor(new ArrayList<>(values.keySet())).copy();
    }

    private CompletableFuture<Map<I, Object>> roundsFor(List<I> ids) {
        if (ids.isEmpty()) {
            return completedFuture(found());
        }
        Round round = new Round();
        return round.lookUp(ids).thenCompose(all -> round.finish()).thenCompose(this::roundsFor);
    }

    private Map<I, Object> found() {
        Map<I, Object> found = new LinkedHashMap<>();
        values.forEach((id, value) -> {
            if (value != null) {
                found.put(id, value);
            }
        });
        return found;
    }

    private final class Round {

        private final LoadGroup group = new LoadGroup();
        private final Map<I, CompletableFuture<Lookup>> lookups = new LinkedHashMap<>();
        private final Map<I, PendingLoad> own = new LinkedHashMap<>();
        private final Map<I, Lookup.MustWait> others = new LinkedHashMap<>();

        CompletableFuture<?> lookUp(List<I> ids) {
            try {
                ids.forEach(id -> lookups.put(id, source.lookup(id, group)));
            } catch (Throwable failure) {
                abort(new CancellationException("The lookup of another id failed"));
                throw failure;
            }
            return CompletableFuture.allOf(lookups.values().toArray(CompletableFuture<?>[]::new));
        }

        @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
        void abort(Throwable failure) {
            for (CompletableFuture<Lookup> each : lookups.values()) {
                each.thenAccept(lookup -> {
                    if (lookup instanceof PendingLoad load) {
                        load.fail(failure);
                    }
                });
            }
        }

        /** Gives the ids that must be looked up again. */
        CompletableFuture<List<I>> finish() {
            lookups.forEach((id, future) -> {
                Lookup lookup = future.join();
                if (lookup instanceof Lookup.Hit hit) {
                    values.put(id, hit.value());
                } else if (lookup instanceof Lookup.MustWait wait) {
                    others.put(id, wait);
                } else {
                    own.put(id, (PendingLoad) lookup);
                }
            });
            lookups.clear();
            return load().thenCompose(loaded -> CompletableFuture.allOf(
                            others.values().stream().map(Lookup.MustWait::ended).toArray(CompletableFuture<?>[]::new)))
                    .thenApply(ended -> takeOthersResults());
        }

        private CompletableFuture<Void> load() {
            if (own.isEmpty()) {
                return completedFuture(null);
            }
            CompletableFuture<?> result;
            try {
                result = group.run(own.size(), () -> source.load(new ArrayList<>(own.keySet())));
            } catch (Throwable failure) {
                result = failedFuture(new CompletionException(failure));
            }
            return result.thenAccept(map -> group.endAll(() -> complete(map)))
                    .exceptionallyCompose(failure ->
                            fallBack(Internals.unwrap(failure)) ? completedFuture(null) : failedFuture(failure));
        }

        private void complete(@Nullable Object result) {
            own.forEach((id, load) -> {
                // Many maps throw when they are asked for null.
                Object value =
                        result instanceof Map<?, ?> map && (id != null || map instanceof HashMap) ? map.get(id) : null;
                values.put(id, value);
                if (value != null || (result != null && source.cachesMissing())) {
                    load.complete(value);
                } else {
                    load.skip();
                }
            });
            source.flush();
        }

        /** Old values stand in only if every id has one, since a gap in the result would read as "does not exist". */
        private boolean fallBack(Throwable failure) {
            group.endAll(() -> own.values().forEach(load -> load.fail(failure)));
            if (!own.values().stream().allMatch(PendingLoad::hasOldValue)) {
                return false;
            }
            for (Map.Entry<I, PendingLoad> each : own.entrySet()) {
                Lookup.Hit old = each.getValue().fallback(failure);
                if (old == null) {
                    return false;
                }
                values.put(each.getKey(), old.value());
            }
            return true;
        }

        private List<I> takeOthersResults() {
            List<I> again = new ArrayList<>();
            others.forEach((id, wait) -> {
                try {
                    Lookup.Hit hit = wait.result().get();
                    if (hit == null) {
                        again.add(id);
                    } else {
                        values.put(id, hit.value());
                    }
                } catch (ExecutionException e) {
                    throw new CompletionException(e.getCause());
                }
            });
            return again;
        }
    }
}
