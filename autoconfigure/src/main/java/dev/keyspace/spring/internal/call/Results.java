package dev.keyspace.spring.internal.call;

import static java.util.Objects.requireNonNull;

import io.micrometer.observation.Observation;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.cache.Cache;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Converts between cached values and what methods return: plain values, optionals, futures and publishers. */
@SuppressWarnings("FutureReturnValueIgnored") // A future that is returned as an object is the method's result.
public final class Results {
    private static final boolean REACTOR =
            ClassUtils.isPresent("reactor.core.publisher.Flux", Results.class.getClassLoader());

    private Results() {}

    /** What a method with this return type gives for a cached value. */
    static @Nullable Object of(@Nullable Object value, Class<?> type) {
        if (type == Optional.class) {
            return value instanceof Optional<?> ? value : Optional.ofNullable(value);
        }
        if (type == CompletableFuture.class) {
            return CompletableFuture.completedFuture(value);
        }
        ReactiveAdapter adapter = adapter(type);
        return adapter == null ? value : Publishers.of(value, adapter);
    }

    /** Tells {@code onEnd} of the result's failure, or gives it null. Its answer, if any, takes a failure's place. */
    static @Nullable Object whenEnded(
            @Nullable Object result, Function<@Nullable Throwable, Cache.@Nullable ValueWrapper> onEnd) {
        if (result instanceof CompletableFuture<?> future) {
            return future.handle((value, failure) -> {
                        Cache.ValueWrapper instead = onEnd.apply(failure);
                        if (failure == null) {
                            return value;
                        }
                        if (instead != null) {
                            return instead.get();
                        }
                        throw failure instanceof CompletionException wrapped
                                ? wrapped
                                : new CompletionException(failure);
                    })
                    .copy();
        }
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        if (result != null && adapter != null) {
            return Publishers.whenEnded(result, adapter, onEnd);
        }
        Object unused = onEnd.apply(null);
        return result;
    }

    /** Like {@link #whenEnded}, but the result stays as it is: a publisher's values are not held back. */
    static @Nullable Object observed(@Nullable Object result, Consumer<@Nullable Throwable> onEnd) {
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        if (result instanceof CompletionStage<?> future) {
            future.whenComplete((value, failure) -> onEnd.accept(failure));
        } else if (result != null && adapter != null) {
            return Publishers.observed(result, adapter, onEnd);
        } else {
            onEnd.accept(null);
        }
        return result;
    }

    /** What is told of a method's success. */
    public interface Success {
        void accept(@Nullable Object value, boolean reactive);
    }

    /** Runs a step once the result is there, and before the caller sees it. With {@code withValue}, many values come as a list. */
    public static @Nullable Object onSuccess(@Nullable Object result, boolean withValue, Success step) {
        if (result instanceof CompletionStage<?> future) {
            // A copy, so that a caller who cancels does not stop the step.
            return future.thenApply(value -> {
                        step.accept(value, true);
                        return value;
                    })
                    .thenApply(value -> value);
        }
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        if (result != null && adapter != null) {
            return Publishers.onSuccess(result, adapter, withValue, step);
        }
        step.accept(result, false);
        return result;
    }

    static boolean isPublisher(Class<?> type) {
        return !CompletionStage.class.isAssignableFrom(type) && adapter(type) != null;
    }

    static Object observing(Object publisher, Supplier<Observation> observations) {
        return Publishers.observing(publisher, requireNonNull(adapter(publisher.getClass())), observations);
    }

    private static @Nullable ReactiveAdapter adapter(Class<?> type) {
        return REACTOR ? ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) : null;
    }

    /** Loaded only if Reactor is present. Spring caches a publisher of many values as their list. */
    private static final class Publishers {
        /** Micrometer's key in Reactor's context. */
        private static final String OBSERVATION = "micrometer.observation";

        static Object of(@Nullable Object value, ReactiveAdapter adapter) {
            return adapt(Mono.justOrEmpty(value), adapter);
        }

        static Object whenEnded(
                Object result,
                ReactiveAdapter adapter,
                Function<@Nullable Throwable, Cache.@Nullable ValueWrapper> onEnd) {
            Flux<Object> values = Flux.from(adapter.toPublisher(result));
            Mono<Object> whole =
                    adapter.isMultiValue() ? values.collectList().cast(Object.class) : values.singleOrEmpty();
            return adapt(
                    whole.doOnSuccess(value -> {
                                Object unused = onEnd.apply(null);
                            })
                            .onErrorResume(failure -> {
                                Cache.ValueWrapper instead = onEnd.apply(failure);
                                return instead == null ? Mono.error(failure) : Mono.justOrEmpty(instead.get());
                            }),
                    adapter);
        }

        static Object observed(Object result, ReactiveAdapter adapter, Consumer<@Nullable Throwable> onEnd) {
            Publisher<Object> source = adapter.toPublisher(result);
            Runnable cancelled = () -> onEnd.accept(new CancellationException());
            return adapter.fromPublisher(
                    adapter.isMultiValue()
                            ? Flux.from(source)
                                    .doOnError(onEnd)
                                    .doOnComplete(() -> onEnd.accept(null))
                                    .doOnCancel(cancelled)
                            : Mono.from(source)
                                    .doOnError(onEnd)
                                    .doOnSuccess(value -> onEnd.accept(null))
                                    .doOnCancel(cancelled));
        }

        static Object onSuccess(Object result, ReactiveAdapter adapter, boolean withValue, Success step) {
            Publisher<Object> source = adapter.toPublisher(result);
            return adapter.fromPublisher(
                    !adapter.isMultiValue()
                            ? Mono.from(source).doOnSuccess(value -> step.accept(value, true))
                            : Flux.defer(() -> {
                                List<Object> seen = new ArrayList<>();
                                return Flux.from(source)
                                        .doOnNext(withValue ? seen::add : value -> {})
                                        .doOnComplete(() -> step.accept(seen, true));
                            }));
        }

        static Object observing(Object result, ReactiveAdapter adapter, Supplier<Observation> observations) {
            Flux<Object> observed = Flux.deferContextual(context -> {
                Observation observation = observations.get();
                context.<Observation>getOrEmpty(OBSERVATION).ifPresent(observation::parentObservation);
                observation.start();
                AtomicBoolean stopped = new AtomicBoolean();
                Object stopping = observed(result, adapter, failure -> {
                    if (!stopped.getAndSet(true)) {
                        LoadObservations.stop(observation, failure instanceof CancellationException ? null : failure);
                    }
                });
                return Flux.from(adapter.toPublisher(stopping))
                        .contextWrite(inner -> inner.put(OBSERVATION, observation));
            });
            return adapter.fromPublisher(adapter.isMultiValue() ? observed : observed.singleOrEmpty());
        }

        private static Object adapt(Mono<Object> whole, ReactiveAdapter adapter) {
            return adapter.fromPublisher(
                    adapter.isMultiValue()
                            ? whole.flatMapIterable(value -> value instanceof Iterable<?> many ? many : List.of(value))
                            : whole);
        }
    }
}
