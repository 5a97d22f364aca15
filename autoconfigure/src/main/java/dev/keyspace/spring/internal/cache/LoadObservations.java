package dev.keyspace.spring.internal.cache;

import dev.keyspace.internal.spi.Internals;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/** Makes each load and refresh a Micrometer observation, if the application has a registry. */
public final class LoadObservations {

    private static final String NAME = "keyspace.load";

    private volatile ObservationRegistry registry = ObservationRegistry.NOOP;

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
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows the callback.
    public static <E extends Throwable> @Nullable Object around(Observation observation, Step<E> method) throws E {
        if (observation == Observation.NOOP) {
            return method.run();
        }
        observation.start();
        Object result;
        try (Observation.Scope unused = observation.openScope()) {
            result = method.run();
        } catch (Throwable failure) {
            stop(observation, failure);
            throw failure;
        }
        if (result instanceof CompletionStage<?> future) {
            future.whenComplete((value, failure) -> stop(observation, failure));
        } else {
            stop(observation, null);
        }
        return result;
    }

    public static void stop(Observation observation, @Nullable Throwable failure) {
        if (failure != null) {
            Throwable cause = Internals.unwrap(failure);
            observation.error(
                    cause instanceof CacheOperationInvoker.ThrowableWrapper wrapper ? wrapper.getOriginal() : cause);
        }
        observation.stop();
    }
}
