package dev.keyspace.spring.internal.intercept;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.keyspace.internal.spi.Internals;
import dev.keyspace.internal.spi.Lookup;
import dev.keyspace.spring.internal.cache.LoadObservations;
import dev.keyspace.spring.internal.cache.LoadTimes;
import io.micrometer.observation.Observation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Converts between cached values and what methods return: plain values, optionals, futures and publishers. */
@SuppressWarnings("FutureReturnValueIgnored") // A future that is returned as an object is the method's result.
public final class MethodResults {
    private static final boolean REACTOR =
            ClassUtils.isPresent("reactor.core.publisher.Flux", MethodResults.class.getClassLoader());

    private MethodResults() {}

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

    /** Tells {@code onEnd} of the result's failure, or gives it null, before the caller sees the end. */
    static @Nullable Object whenEnded(@Nullable Object result, Consumer<@Nullable Throwable> onEnd) {
        if (result instanceof CompletableFuture<?> future) {
            // A copy, so that a caller who cancels does not stop the step.
            return future.whenComplete(
                            (value, failure) -> onEnd.accept(failure == null ? null : Internals.unwrap(failure)))
                    .copy();
        }
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        if (result != null && adapter != null) {
            return Publishers.whenEnded(result, adapter, onEnd);
        }
        onEnd.accept(null);
        return result;
    }

    /** Puts the value that {@code fallback} gives, if any, in the place of the failure of a future or a publisher. */
    @SuppressWarnings("unchecked")
    static @Nullable Object withFallback(@Nullable Object result, Function<Throwable, Lookup.@Nullable Hit> fallback) {
        if (result instanceof CompletableFuture<?> future) {
            return ((CompletableFuture<@Nullable Object>) future).exceptionallyCompose(failure -> {
                Lookup.Hit old = fallback.apply(Internals.unwrap(failure));
                return old == null ? failedFuture(failure) : completedFuture(old.value());
            });
        }
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        return result == null || adapter == null ? result : Publishers.withFallback(result, adapter, fallback);
    }

    /** Subscribes to a method's publisher only if {@code search} finds no value. */
    static @Nullable Object unlessFound(
            @Nullable Object result, Supplier<CompletableFuture<Lookup.@Nullable Hit>> search) {
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        return result == null || adapter == null ? result : Publishers.unlessFound(result, adapter, search);
    }

    /** Runs a method as an observation. A publisher is observed from each subscription on. */
    public static @Nullable Object observed(
            LoadTimes times, boolean refresh, boolean publisher, LoadObservations.Step<Throwable> method)
            throws Throwable {
        if (!publisher) {
            return times.observe(refresh, method);
        }
        Object result = method.run();
        ReactiveAdapter adapter = result == null ? null : adapter(result.getClass());
        return result == null || adapter == null
                ? result
                : Publishers.observed(result, adapter, () -> times.newObservation(refresh));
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

    static boolean publishesMany(Class<?> type) {
        ReactiveAdapter adapter = adapter(type);
        return adapter != null && adapter.isMultiValue();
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

        static Object unlessFound(
                Object result, ReactiveAdapter adapter, Supplier<CompletableFuture<Lookup.@Nullable Hit>> search) {
            Flux<Object> values = Mono.fromFuture(search, true)
                    .map(hit -> adapter.<Object>toPublisher(of(hit.value(), adapter)))
                    .defaultIfEmpty(adapter.toPublisher(result))
                    .flatMapMany(chosen -> chosen);
            return adapter.fromPublisher(adapter.isMultiValue() ? values : values.singleOrEmpty());
        }

        /** Many values are held back until their end, since the old list cannot follow a part of the new one. */
        static Object withFallback(
                Object result, ReactiveAdapter adapter, Function<Throwable, Lookup.@Nullable Hit> fallback) {
            Flux<Object> values = Flux.from(adapter.toPublisher(result));
            Mono<Object> whole =
                    adapter.isMultiValue() ? values.collectList().cast(Object.class) : values.singleOrEmpty();
            return adapt(
                    whole.onErrorResume(failure -> {
                        Lookup.Hit old = fallback.apply(failure);
                        return old == null ? Mono.error(failure) : Mono.justOrEmpty(old.value());
                    }),
                    adapter);
        }

        static Object whenEnded(Object result, ReactiveAdapter adapter, Consumer<@Nullable Throwable> onEnd) {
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

        /** A subscriber that cancels, as after the first value, has not undone the method's work. */
        static Object onSuccess(Object result, ReactiveAdapter adapter, boolean withValue, Success step) {
            Flux<Object> values = Flux.defer(() -> {
                List<Object> seen = Collections.synchronizedList(new ArrayList<>());
                AtomicBoolean done = new AtomicBoolean();
                Runnable once = () -> {
                    if (!done.getAndSet(true)) {
                        List<Object> all = List.copyOf(seen);
                        step.accept(adapter.isMultiValue() ? all : all.isEmpty() ? null : all.get(0), true);
                    }
                };
                return Flux.from(adapter.toPublisher(result))
                        .doOnNext(withValue ? seen::add : value -> {})
                        .doOnError(failure -> done.set(true))
                        .doOnComplete(once)
                        .doOnCancel(once);
            });
            return adapter.fromPublisher(adapter.isMultiValue() ? values : values.singleOrEmpty());
        }

        static Object observed(Object result, ReactiveAdapter adapter, Supplier<Observation> observations) {
            Flux<Object> observed = Flux.deferContextual(context -> {
                Observation observation = observations.get();
                if (observation == Observation.NOOP) {
                    return adapter.toPublisher(result);
                }
                context.<Observation>getOrEmpty(OBSERVATION).ifPresent(observation::parentObservation);
                observation.start();
                AtomicBoolean stopped = new AtomicBoolean();
                Object stopping = whenEnded(result, adapter, failure -> {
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
