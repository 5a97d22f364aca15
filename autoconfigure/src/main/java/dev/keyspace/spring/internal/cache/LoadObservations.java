package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.Internals;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.util.ClassUtils;

/** Makes each load and refresh a Micrometer observation, if the application has a registry. */
public final class LoadObservations {

    static final String NAME = "keyspace.load";

    private static final boolean METERS =
            ClassUtils.isPresent("io.micrometer.core.instrument.Timer", LoadObservations.class.getClassLoader());

    private volatile ObservationRegistry registry = ObservationRegistry.NOOP;
    private volatile @Nullable DirectTimers timers;

    /**
     * Runs a method.
     *
     * @param <E> what it may throw
     */
    public interface Step<E extends Throwable> {
        @Nullable
        Object run() throws E;
    }

    public void connect(BeanFactory beans) {
        registry = beans.getBeanProvider(ObservationRegistry.class).getIfUnique(() -> ObservationRegistry.NOOP);
        timers = METERS && !registry.isNoop() ? DirectTimers.of(registry, cache -> create(cache, false)) : null;
    }

    Observation create(String cache, boolean refresh) {
        if (registry.isNoop()) {
            return Observation.NOOP;
        }
        return Observation.createNotStarted(NAME, registry)
                .contextualName(refresh ? "cache refresh" : "cache load")
                .lowCardinalityKeyValue("cache", cache)
                .lowCardinalityKeyValue("kind", refresh ? "refresh" : "load");
    }

    /** Observes a method until it returns, or until the future that it returns has completed. */
    <E extends Throwable> @Nullable Object observe(String cache, boolean refresh, Step<E> method) throws E {
        DirectTimers direct = timers;
        return direct != null && !refresh && direct.isCurrent()
                ? direct.around(cache, method)
                : around(create(cache, refresh), method);
    }

    private static <E extends Throwable> @Nullable Object around(Observation observation, Step<E> method) throws E {
        if (observation == Observation.NOOP) {
            return method.run();
        }
        observation.start();
        return LoadObservations.<E>whenDone(
                () -> {
                    try (Observation.Scope unused = observation.openScope()) {
                        return method.run();
                    }
                },
                failure -> stop(observation, failure));
    }

    /** Runs a method, and gives {@code end} its failure or null once it has returned and its future has completed. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
    static <E extends Throwable> @Nullable Object whenDone(Step<E> method, Consumer<@Nullable Throwable> end) throws E {
        Object result;
        try {
            result = method.run();
        } catch (Throwable failure) {
            end.accept(failure);
            throw failure;
        }
        if (result instanceof CompletionStage<?> future) {
            future.whenComplete((value, failure) -> end.accept(failure));
        } else {
            end.accept(null);
        }
        return result;
    }

    public static void stop(Observation observation, @Nullable Throwable failure) {
        if (failure != null) {
            observation.error(causeOf(failure));
        }
        observation.stop();
    }

    static Throwable causeOf(Throwable failure) {
        Throwable cause = Internals.unwrap(failure);
        return cause instanceof CacheOperationInvoker.ThrowableWrapper wrapper ? wrapper.getOriginal() : cause;
    }
}
