package dev.keyspace.spring.internal.cache;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tells observers how long each loader of a cache took. */
public final class LoadTimes {
    private final List<Observer> observers = new CopyOnWriteArrayList<>();

    /** Told of each finished load. */
    public interface Observer {
        void onLoad(boolean succeeded, long nanos);
    }

    public void add(Observer observer) {
        observers.add(observer);
    }

    <T> @Nullable T time(Callable<T> loader) throws Exception {
        long start = System.nanoTime();
        boolean succeeded = false;
        try {
            T value = loader.call();
            succeeded = true;
            return value;
        } finally {
            record(succeeded, start);
        }
    }

    <T> CompletableFuture<T> timeAsync(Supplier<CompletableFuture<T>> loader) {
        long start = System.nanoTime();
        try {
            return loader.get().whenComplete((value, failure) -> record(failure == null, start));
        } catch (RuntimeException e) {
            record(false, start);
            throw e;
        }
    }

    private void record(boolean succeeded, long start) {
        long nanos = System.nanoTime() - start;
        observers.forEach(observer -> observer.onLoad(succeeded, nanos));
    }
}
