package dev.keyspace.spring.internal.annotation;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.keyspace.internal.spi.BulkLoad;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.cache.SpringLoad;
import dev.keyspace.spring.internal.intercept.BulkItem;
import dev.keyspace.spring.internal.intercept.MethodResults;
import io.micrometer.observation.Observation;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.cache.interceptor.CacheResolver;
import reactor.core.publisher.Mono;

/** One call of a {@code @CacheableAll} method: core's bulk load, with a {@link BulkItem} for each id. */
final class BulkCall implements BulkLoad.Source<@Nullable Object> {

    private final BulkMethod method;
    private final ProxyMethodInvocation invocation;
    private final CacheResolver resolver;
    private final Function<Object, CompletableFuture<?>> toFuture;

    /** The steps of a call follow one another, but not always on one thread. */
    private final Map<@Nullable Object, BulkItem> items = Collections.synchronizedMap(new HashMap<>());

    private final Queue<Runnable> afterFills = new ConcurrentLinkedQueue<>();

    private BulkCall(
            BulkMethod method,
            ProxyMethodInvocation invocation,
            CacheResolver resolver,
            Function<Object, CompletableFuture<?>> toFuture) {
        this.method = method;
        this.invocation = invocation;
        this.resolver = resolver;
        this.toFuture = toFuture;
    }

    static @Nullable Object invoke(BulkMethod method, ProxyMethodInvocation invocation, CacheResolver resolver)
            throws Throwable {
        Set<@Nullable Object> ids = method.ids(invocation.getArguments());
        if (ids == null) {
            return invocation.proceed();
        }
        Function<Function<Object, CompletableFuture<?>>, BulkLoad<@Nullable Object>> load =
                toFuture -> new BulkLoad<>(ids, new BulkCall(method, invocation, resolver, toFuture));
        try {
            return switch (method.shape()) {
                case PLAIN -> load.apply(CompletableFuture::completedFuture).run(method.cache());
                case FUTURE ->
                    load.apply(result -> ((CompletionStage<?>) result).toCompletableFuture())
                            .runAsync();
                case MONO -> Monos.deferred(toFuture -> load.apply(toFuture).runAsync());
            };
        } catch (ExecutionException failure) {
            throw requireNonNull(failure.getCause());
        }
    }

    @Override
    public CompletableFuture<Lookup> lookup(@Nullable Object id, LoadGroup group) {
        Object key = method.keyOf(id, requireNonNull(invocation.getThis()), invocation.getArguments());
        BulkItem item = new BulkItem(
                new BulkItem.Batch(method.operation(), invocation, group, afterFills::add), id, key, resolver);
        items.put(id, item);
        return item.lookUp(method.shape() != BulkMethod.Shape.PLAIN);
    }

    @Override
    public CompletableFuture<?> load(List<@Nullable Object> ids) {
        List<SpringLoad> loads = ids.stream()
                .map(id -> requireNonNull(items.get(id)).load())
                .filter(Objects::nonNull)
                .toList();
        boolean refresh = loads.stream().allMatch(SpringLoad::isRefresh);
        try {
            Object result = MethodResults.observed(
                    () -> loads.isEmpty()
                            ? Observation.NOOP
                            : loads.get(0).times().newObservation(refresh),
                    method.shape() == BulkMethod.Shape.MONO,
                    () -> invocation
                            .invocableClone(method.with(ids, invocation.getArguments()))
                            .proceed());
            return result == null ? completedFuture(null) : toFuture.apply(result);
        } catch (Throwable failure) {
            return failedFuture(failure);
        }
    }

    @Override
    public boolean cachesMissing() {
        return method.cachesMissing();
    }

    @Override
    public void flush() {
        for (Runnable step = afterFills.poll(); step != null; step = afterFills.poll()) {
            step.run();
        }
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
