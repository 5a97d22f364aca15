package dev.keyspace.internal.cache;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Seat;
import dev.keyspace.internal.spi.Write;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@code getAll}. It loads all the keys whose flights it leads before it waits for any other, so two overlapping calls
 * cannot wait for each other.
 */
public final class BulkLoad {
    private static final Object ABSENT = new Object();

    private final LocalCache cache;
    private final Function<Set<Object>, ? extends Map<?, ?>> loader;
    private final Map<Object, @Nullable Object> values = new LinkedHashMap<>();

    public BulkLoad(LocalCache cache, Function<Set<Object>, ? extends Map<?, ?>> loader) {
        this.cache = cache;
        this.loader = loader;
    }

    public Map<Object, Object> run(Iterable<?> keys) throws ExecutionException {
        List<Object> missing = new ArrayList<>();
        for (Object key : keys) {
            if (!values.containsKey(key)) {
                Object hit = cache.get(key, ABSENT);
                values.put(key, hit != ABSENT ? hit : cache.staleUntilRetry(key, ABSENT));
                if (values.get(key) == ABSENT) {
                    missing.add(key);
                }
            }
        }
        while (!missing.isEmpty()) {
            missing = round(missing);
        }
        Map<Object, Object> found = new LinkedHashMap<>();
        values.forEach((key, value) -> {
            if (value != null && value != ABSENT) {
                found.put(key, value);
            }
        });
        return found;
    }

    /** Returns the keys whose flights ended without an answer. */
    private List<Object> round(List<Object> keys) throws ExecutionException {
        Map<Object, Seat> own = new LinkedHashMap<>();
        Map<Object, CompletableFuture<Optional<Supplier<@Nullable Object>>>> others = new LinkedHashMap<>();
        try {
            Seat first = null;
            for (Object key : keys) {
                Seat seat = cache.board(key, FillGuard.NOW, first, ABSENT);
                if (seat.awaited() != null) {
                    others.put(key, seat.awaited());
                } else {
                    own.put(key, seat);
                    first = first == null ? seat : first;
                }
            }
            if (first != null) {
                load(first, own);
            }
        } catch (Throwable failure) {
            own.values().forEach(seat -> seat.leave(failure));
            if (failure instanceof Error error) {
                throw error;
            }
            for (Object key : keys) {
                if (!others.containsKey(key)) {
                    cover(key, new ExecutionException(failure));
                }
            }
        }
        return await(others);
    }

    private void load(Seat first, Map<Object, Seat> own) throws Exception {
        List<FillGuard> tickets = own.keySet().stream()
                .map(key -> cache.ticket(key, FillGuard.NOW))
                .toList();
        try {
            Map<?, ?> loaded = requireNonNull(
                    first.lead(() -> loader.apply(new LinkedHashSet<>(own.keySet()))),
                    "The loader returned null, not a map");
            long share = tickets.get(0).elapsedNanos() / tickets.size();
            for (FillGuard ticket : tickets) {
                Seat seat = requireNonNull(own.get(ticket.key()));
                Object value = loaded.get(ticket.key());
                if (value == null) {
                    cache.dropStale(ticket.key());
                    seat.leave(null);
                } else {
                    Write write = Write.fill(ticket, value).withCost(share);
                    cache.write(write);
                    seat.land(write);
                    values.put(ticket.key(), value);
                }
            }
        } finally {
            tickets.forEach(FillGuard::close);
        }
    }

    private List<Object> await(Map<Object, CompletableFuture<Optional<Supplier<@Nullable Object>>>> others)
            throws ExecutionException {
        List<Object> again = new ArrayList<>();
        for (var other : others.entrySet()) {
            try {
                other.getValue()
                        .get()
                        .ifPresentOrElse(
                                value -> values.put(other.getKey(), value.get()), () -> again.add(other.getKey()));
            } catch (ExecutionException failure) {
                cover(other.getKey(), failure);
            } catch (InterruptedException e) {
                throw Loading.interrupted(cache.store().name(), e);
            }
        }
        return again;
    }

    private void cover(Object key, ExecutionException failure) throws ExecutionException {
        Object stale = cache.staleFor(key, failure, ABSENT);
        if (stale == ABSENT) {
            throw failure;
        }
        values.put(key, stale);
    }
}
