package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import io.micrometer.observation.Observation;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Times the loads of one cache for its meters, and makes each an observation. */
public final class LoadTimes {

    private final List<Observer> observers = new CopyOnWriteArrayList<>();
    private final String cache;
    private final LoadObservations observations;

    /** Is told of each load whose method the cache has run. */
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

    /** Returns an observation that has not started, and that does nothing if the application has no registry. */
    public Observation newObservation(boolean refresh) {
        return observations.create(cache, refresh);
    }

    /** Observes a method until it returns, or until the future that it returns has completed. */
    public <E extends Throwable> @Nullable Object observe(boolean refresh, LoadObservations.Step<E> method) throws E {
        return observations.observe(cache, refresh, method);
    }

    @Nullable
    Object time(boolean refresh, Callable<?> method) throws Exception {
        long start = System.nanoTime();
        boolean succeeded = false;
        try {
            Object value = this.<Exception>observe(refresh, method::call);
            succeeded = true;
            return value;
        } finally {
            record(succeeded, start);
        }
    }

    @SuppressWarnings("unchecked")
    CompletableFuture<@Nullable Object> timeAsync(
            boolean refresh, Supplier<CompletableFuture<@Nullable Object>> method) {
        long start = System.nanoTime();
        try {
            Object future = this.<RuntimeException>observe(refresh, method::get);
            return ((CompletableFuture<@Nullable Object>) requireNonNull(future))
                    .whenComplete((value, failure) -> record(failure == null, start));
        } catch (RuntimeException failure) {
            record(false, start);
            throw failure;
        }
    }

    private void record(boolean succeeded, long start) {
        long nanos = System.nanoTime() - start;
        observers.forEach(observer -> observer.onLoad(succeeded, nanos));
    }
}
