package dev.keyspace.spring.internal.annotation;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.keyspace.internal.spi.BulkLoad;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.cache.LoadObservations;
import dev.keyspace.spring.internal.cache.SpringLoad;
import dev.keyspace.spring.internal.intercept.BulkItem;
import dev.keyspace.spring.internal.intercept.CallAdvice;
import dev.keyspace.spring.internal.intercept.MethodResults;
import dev.keyspace.spring.internal.intercept.OperationContext;
import dev.keyspace.spring.internal.intercept.WiredInterceptor;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.cache.interceptor.KeyGenerator;
import reactor.core.publisher.Mono;

/** One call of a {@code @CacheableAll} method: core's bulk load, with a {@link BulkItem} for each id. */
final class BulkCall implements BulkLoad.Source<@Nullable Object> {

    private final BulkMethod method;
    private final ProxyMethodInvocation invocation;
    private final Map<@Nullable Object, Object> keys;
    private final BulkItem.Target target;
    private final Function<Object, CompletableFuture<?>> toFuture;

    /** The steps of a call follow one another, but not always on one thread. */
    private final Map<@Nullable Object, BulkItem> items = Collections.synchronizedMap(new HashMap<>());

    private final Queue<Runnable> afterFills = new ConcurrentLinkedQueue<>();

    private BulkCall(
            BulkMethod method,
            ProxyMethodInvocation invocation,
            Map<@Nullable Object, Object> keys,
            BulkItem.Target target,
            Function<Object, CompletableFuture<?>> toFuture) {
        this.method = method;
        this.invocation = invocation;
        this.keys = keys;
        this.target = target;
        this.toFuture = toFuture;
    }

    /** The cache and the keys are chosen at once, as Spring does, since they may depend on the caller's thread. */
    static @Nullable Object invoke(
            BulkMethod method, ProxyMethodInvocation invocation, WiredInterceptor wired, BeanFactory beans)
            throws Throwable {
        Set<@Nullable Object> ids = method.ids(invocation.getArguments());
        if (ids == null) {
            return invocation.proceed();
        }
        String named = method.operation().getKeyGenerator();
        KeyGenerator generator = named.isEmpty()
                ? wired.interceptor().getKeyGenerator()
                : BeanFactoryAnnotationUtils.qualifiedBeanOfType(beans, KeyGenerator.class, named);
        Map<@Nullable Object, Object> keys = new LinkedHashMap<>();
        ids.forEach(id -> keys.put(
                id, method.keyOf(id, requireNonNull(invocation.getThis()), invocation.getArguments(), generator)));
        BulkItem.Target target = BulkItem.Target.of(new OperationContext(method.operation(), invocation), wired);
        Function<Function<Object, CompletableFuture<?>>, BulkLoad<@Nullable Object>> load =
                toFuture -> new BulkLoad<>(ids, new BulkCall(method, invocation, keys, target, toFuture));
        try {
            return switch (method.shape()) {
                case PLAIN ->
                    method.asResult(
                            load.apply(CompletableFuture::completedFuture).run(method.cache()));
                case FUTURE ->
                    load.apply(result -> ((CompletionStage<?>) result).toCompletableFuture())
                            .runAsync()
                            .thenApply(method::asResult);
                case MONO ->
                    Monos.deferred(toFuture -> load.apply(toFuture).runAsync().thenApply(method::asResult));
            };
        } catch (ExecutionException failure) {
            throw requireNonNull(failure.getCause());
        }
    }

    @Override
    public CompletableFuture<Lookup> lookup(@Nullable Object id, LoadGroup group) {
        BulkItem item = new BulkItem(target, id, requireNonNull(keys.get(id)), group, afterFills::add);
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
            LoadObservations.Step<Throwable> call = () ->
                    CallAdvice.proceedAnywhere(invocation.invocableClone(method.with(ids, invocation.getArguments())));
            Object result = loads.isEmpty()
                    ? call.run()
                    : MethodResults.observed(
                            loads.get(0).times(), refresh, method.shape() == BulkMethod.Shape.MONO, call);
            return result == null
                    ? completedFuture(null)
                    : toFuture.apply(result).thenApply(loaded -> method.byId(loaded, ids, invocation));
        } catch (Throwable failure) {
            return failedFuture(new CompletionException(failure));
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

        /** Each subscription is a load of its own, and the method's Mono gets the subscriber's context. */
        static Object deferred(Function<Function<Object, CompletableFuture<?>>, CompletableFuture<?>> call) {
            return Mono.deferContextual(context ->
                    Mono.fromFuture(call.apply(result -> (result instanceof Mono<?> mono ? mono : Mono.just(result))
                            .contextWrite(context)
                            .toFuture())));
        }
    }
}
