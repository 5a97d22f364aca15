package dev.keyspace.spring.internal.call;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/** Makes each load and refresh a Micrometer observation, if the application has a registry. */
public final class LoadObservations {
    private static final String NAME = "keyspace.load";

    private volatile ObservationRegistry registry = ObservationRegistry.NOOP;

    /** Runs a method. */
    public interface Step {
        @Nullable
        Object run() throws Throwable;
    }

    /** Returns whether there is a registry. */
    public boolean connect(BeanFactory beans) {
        ObservationRegistry found =
                beans.getBeanProvider(ObservationRegistry.class).getIfUnique();
        registry = found == null ? ObservationRegistry.NOOP : found;
        return found != null;
    }

    public boolean isOn() {
        return !registry.isNoop();
    }

    private Observation create(String cache, boolean refresh) {
        String kind = refresh ? "refresh" : "load";
        return Observation.createNotStarted(NAME, registry)
                .contextualName("cache " + kind)
                .lowCardinalityKeyValue("cache", cache)
                .lowCardinalityKeyValue("kind", kind);
    }

    /** A future is observed until it completes, and a publisher from each subscription on. */
    public @Nullable Object around(String cache, boolean refresh, Class<?> returnType, Step method) throws Throwable {
        if (!isOn()) {
            return method.run();
        }
        if (Results.isPublisher(returnType)) {
            Object publisher = method.run();
            return publisher == null ? null : Results.observing(publisher, () -> create(cache, refresh));
        }
        Observation observation = create(cache, refresh).start();
        Object result;
        try (Observation.Scope unused = observation.openScope()) {
            result = method.run();
        } catch (Throwable failure) {
            stop(observation, failure);
            throw failure;
        }
        if (result instanceof CompletionStage) {
            return Results.observed(result, failure -> stop(observation, failure));
        }
        stop(observation, null);
        return result;
    }

    static void stop(Observation observation, @Nullable Throwable failure) {
        if (failure != null) {
            boolean wrapped =
                    failure instanceof CompletionException || failure instanceof CacheOperationInvoker.ThrowableWrapper;
            observation.error(wrapped && failure.getCause() != null ? failure.getCause() : failure);
        }
        observation.stop();
    }
}
