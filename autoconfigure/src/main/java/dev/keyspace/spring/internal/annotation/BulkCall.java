package dev.keyspace.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.Seat;
import dev.keyspace.spring.internal.call.BatchItem;
import dev.keyspace.spring.internal.call.LoadObservations;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheResolver;
import reactor.core.publisher.Mono;

/**
 * One call of a {@code @CacheableAll} method. Each id goes through the cache as a call of a plain {@code @Cacheable} method would, so
 * tickets, transactions, tags, expired values and the shared tier hold for it alike.
 *
 * <p>The call loads all the ids whose flights it leads before it waits for any other, so overlapping calls cannot wait for each other.
 */
final class BulkCall {
    private final BulkMethod method;
    private final ProxyMethodInvocation invocation;
    private final CacheResolver resolver;
    private final LoadObservations observations;
    /** Steps follow one another, but not always on one thread. */
    private final Map<@Nullable Object, @Nullable Object> values = Collections.synchronizedMap(new LinkedHashMap<>());

    private BulkCall(
            BulkMethod method,
            ProxyMethodInvocation invocation,
            CacheResolver resolver,
            LoadObservations observations) {
        this.method = method;
        this.invocation = invocation;
        this.resolver = resolver;
        this.observations = observations;
    }

    static @Nullable Object invoke(
            BulkMethod method, ProxyMethodInvocation invocation, CacheResolver resolver, LoadObservations observations)
            throws Throwable {
        Set<@Nullable Object> ids = method.ids(invocation.getArguments());
        if (ids == null) {
            return invocation.proceed();
        }
        Supplier<BulkCall> call = () -> new BulkCall(method, invocation, resolver, observations);
        return switch (method.shape()) {
            case PLAIN -> call.get().runBlocking(ids);
            case FUTURE -> call.get().runAsync(ids, result -> ((CompletionStage<?>) result).toCompletableFuture());
            case MONO -> Monos.deferred(toFuture -> call.get().runAsync(ids, toFuture));
        };
    }

    private Map<@Nullable Object, Object> runBlocking(Set<@Nullable Object> ids) throws Throwable {
        try {
            for (List<@Nullable Object> left = start(ids); !left.isEmpty(); ) {
                List<BatchItem> items = items(left);
                lookUp(items, false).get();
                left = settle(items, CompletableFuture::completedFuture).get();
            }
        } catch (ExecutionException failure) {
            throw requireNonNull(failure.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException(
                            "Interrupted while waiting for a load in cache " + Text.quote(method.cache()))
                    .initCause(e);
        }
        return result();
    }

    private CompletableFuture<Map<@Nullable Object, Object>> runAsync(
            Set<@Nullable Object> ids, Function<Object, CompletableFuture<?>> toFuture) {
        // A copy, since the caller may cancel its future and other calls may be waiting for these loads.
        return round(start(ids), toFuture).thenApply(done -> result()).copy();
    }

    private CompletableFuture<Void> round(List<@Nullable Object> ids, Function<Object, CompletableFuture<?>> toFuture) {
        if (ids.isEmpty()) {
            return CompletableFuture.completedFuture(null);
        }
        List<BatchItem> items = items(ids);
        return lookUp(items, true)
                .thenCompose(looked -> settle(items, toFuture))
                .thenCompose(left -> round(left, toFuture));
    }

    private List<@Nullable Object> start(Set<@Nullable Object> ids) {
        ids.forEach(id -> values.put(id, null));
        return new ArrayList<>(ids);
    }

    private Map<@Nullable Object, Object> result() {
        Map<@Nullable Object, Object> found = new LinkedHashMap<>();
        values.forEach((id, value) -> {
            if (value != null) {
                found.put(id, value);
            }
        });
        return found;
    }

    private List<BatchItem> items(List<@Nullable Object> ids) {
        Object target = requireNonNull(invocation.getThis());
        return ids.stream()
                .map(id -> new BatchItem(
                        method.operation(),
                        invocation,
                        id,
                        method.keyOf(id, target, invocation.getArguments()),
                        resolver))
                .toList();
    }

    /** All questions to a shared tier go out before any answer is awaited. */
    private static CompletableFuture<?> lookUp(List<BatchItem> items, boolean async) {
        return CompletableFuture.allOf(
                items.stream().map(item -> item.lookUp(async)).toArray(CompletableFuture<?>[]::new));
    }

    /** Loads or awaits what has missed, and gives the ids whose flights ended without an answer. */
    private CompletableFuture<List<@Nullable Object>> settle(
            List<BatchItem> items, Function<Object, CompletableFuture<?>> toFuture) {
        List<BatchItem> own = new ArrayList<>();
        List<BatchItem> others = new ArrayList<>();
        CompletableFuture<?> loaded;
        try {
            Seat first = null;
            for (BatchItem item : items) {
                Cache.ValueWrapper hit = item.hit();
                if (hit != null) {
                    values.put(item.id(), hit.get());
                    item.end(null, false);
                } else {
                    Seat seat = item.board(first);
                    boolean leads = seat == null || seat.awaited() == null;
                    (leads ? own : others).add(item);
                    first = first == null && leads ? seat : first;
                }
            }
            loaded = own.isEmpty() ? CompletableFuture.completedFuture(Map.of()) : load(own, first, toFuture);
        } catch (Throwable failure) {
            loaded = CompletableFuture.failedFuture(failure);
        }
        List<@Nullable Object> again = Collections.synchronizedList(new ArrayList<>());
        return loaded.thenAccept(map -> store(own, map))
                .handle((stored, failure) -> Optional.ofNullable(failure))
                .thenCompose(failure -> end(own, failure.orElse(null)))
                .thenCompose(ended -> CompletableFuture.allOf(
                        others.stream().map(item -> await(item, again)).toArray(CompletableFuture<?>[]::new)))
                .thenApply(awaited -> again);
    }

    private CompletableFuture<?> load(
            List<BatchItem> own, @Nullable Seat first, Function<Object, CompletableFuture<?>> toFuture)
            throws Exception {
        @Nullable
        Object[] arguments =
                method.with(own.stream().<@Nullable Object>map(BatchItem::id).toList(), invocation.getArguments());
        Callable<CompletableFuture<?>> call = () -> {
            try {
                Object result = observations.around(
                        method.cache(),
                        own.stream().allMatch(BatchItem::isRefreshing),
                        invocation.getMethod().getReturnType(),
                        () -> invocation.invocableClone(arguments).proceed());
                return result == null ? CompletableFuture.completedFuture(null) : toFuture.apply(result);
            } catch (Throwable failure) {
                return CompletableFuture.failedFuture(failure);
            }
        };
        return first == null ? call.call() : first.lead(call);
    }

    /** A null or an empty Mono says nothing of any id, so then none is cached as missing. */
    private void store(List<BatchItem> own, @Nullable Object result) {
        for (BatchItem item : own) {
            Object value = result instanceof Map<?, ?> map && (item.id() != null || map instanceof HashMap)
                    ? map.get(item.id())
                    : null;
            values.put(item.id(), value);
            if (value != null || (result != null && method.cachesMissing())) {
                item.put(value, own.size());
            }
        }
    }

    /** A failure is covered only if every id has an expired value, since a gap in the result would read as "does not exist". */
    private CompletableFuture<Void> end(List<BatchItem> items, @Nullable Throwable thrown) {
        Throwable failure =
                thrown instanceof CompletionException && thrown.getCause() != null ? thrown.getCause() : thrown;
        boolean coverable = !items.isEmpty() && items.stream().allMatch(BatchItem::hasFallback);
        boolean covered = failure == null || coverable;
        for (BatchItem item : items) {
            Cache.ValueWrapper instead = item.end(failure, coverable);
            if (instead != null) {
                values.put(item.id(), instead.get());
            }
            covered &= failure == null || instead != null;
        }
        return covered
                ? CompletableFuture.completedFuture(null)
                : CompletableFuture.failedFuture(requireNonNull(failure));
    }

    private CompletableFuture<Void> await(BatchItem item, List<@Nullable Object> again) {
        return item.awaited()
                .thenAccept(answer ->
                        answer.ifPresentOrElse(value -> values.put(item.id(), value.get()), () -> again.add(item.id())))
                .handle((answered, failure) -> Optional.ofNullable(failure))
                .thenCompose(failure -> end(List.of(item), failure.orElse(null)));
    }

    /** Loaded only if Reactor is present. */
    private static final class Monos {
        /** Each subscription is a call of its own, and the method's Mono gets the subscriber's context. */
        static Object deferred(Function<Function<Object, CompletableFuture<?>>, CompletableFuture<?>> call) {
            return Mono.deferContextual(context -> Mono.fromFuture(call.apply(
                    result -> ((Mono<?>) result).contextWrite(context).toFuture())));
        }
    }
}
