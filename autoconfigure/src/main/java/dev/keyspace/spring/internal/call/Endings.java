package dev.keyspace.spring.internal.call;

import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** What the caches of one call want done when its method has ended, and what they offer in place of a failure. */
class Endings {
    private volatile List<Consumer<@Nullable Throwable>> steps = List.of();
    private volatile List<Function<Throwable, Cache.@Nullable ValueWrapper>> fallbacks = List.of();
    private volatile boolean refreshing;

    /** {@code step} is given the method's failure, or null. */
    final synchronized void whenEnded(Consumer<@Nullable Throwable> step) {
        steps = with(steps, step);
    }

    /** {@code fallback} gives null if it does not cover the failure. */
    final synchronized void fallBackTo(Function<Throwable, Cache.@Nullable ValueWrapper> fallback) {
        fallbacks = with(fallbacks, fallback);
    }

    /** Notes a refresh in the caller. */
    final void refreshes() {
        refreshing = true;
    }

    final boolean isRefreshing() {
        return refreshing;
    }

    final boolean awaitsEnd() {
        return !steps.isEmpty();
    }

    final boolean hasFallback() {
        return !fallbacks.isEmpty();
    }

    final void runSteps(@Nullable Throwable failure) {
        steps.forEach(step -> step.accept(failure));
    }

    /** Runs the steps, and gives what takes the place of a failure, if anything. */
    final Cache.@Nullable ValueWrapper end(@Nullable Throwable failure) {
        runSteps(failure);
        return failure == null
                ? null
                : fallbacks.stream()
                        .map(fallback -> fallback.apply(failure))
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
    }

    static <T> List<T> with(List<T> list, T more) {
        return list.isEmpty()
                ? List.of(more)
                : Stream.concat(list.stream(), Stream.of(more)).toList();
    }
}
