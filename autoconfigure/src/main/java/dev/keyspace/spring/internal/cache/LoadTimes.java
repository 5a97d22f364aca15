package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.internal.call.LoadObservations;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Tells observers how long each loader of a cache took, and makes it an observation. */
public final class LoadTimes {
    private final List<Observer> observers = new CopyOnWriteArrayList<>();

    private final String cache;
    private final LoadObservations observations;

    /** Told of each finished load. */
    public interface Observer {
        void onLoad(boolean succeeded, long nanos);
    }

    LoadTimes(String cache, LoadObservations observations) {
        this.cache = cache;
        this.observations = observations;
    }

    public void add(Observer observer) {
        observers.add(observer);
    }

    LoadObservations observations() {
        return observations;
    }

    @Nullable
    Object time(Callable<?> loader) throws Exception {
        long start = System.nanoTime();
        boolean succeeded = false;
        try {
            Object value = observed(false, loader);
            succeeded = true;
            return value;
        } finally {
            record(succeeded, start);
        }
    }

    @SuppressWarnings("unchecked")
    CompletableFuture<@Nullable Object> timeAsync(
            boolean refresh, Supplier<CompletableFuture<@Nullable Object>> loader) {
        long start = System.nanoTime();
        try {
            return ((CompletableFuture<@Nullable Object>) requireNonNull(observed(refresh, loader::get)))
                    .whenComplete((value, failure) -> record(failure == null, start));
        } catch (Exception e) {
            record(false, start);
            throw (RuntimeException) e;
        }
    }

    private @Nullable Object observed(boolean refresh, Callable<?> loader) throws Exception {
        try {
            return observations.around(cache, refresh, Object.class, loader::call);
        } catch (Throwable failure) {
            ReflectionUtils.rethrowException(failure);
            throw new AssertionError(failure);
        }
    }

    private void record(boolean succeeded, long start) {
        long nanos = System.nanoTime() - start;
        observers.forEach(observer -> observer.onLoad(succeeded, nanos));
    }
}
