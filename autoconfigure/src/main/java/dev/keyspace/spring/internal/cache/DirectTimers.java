package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.LongTaskTimer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;

/**
 * Records one cache's loads in the timers that their observations have made. An observation takes a third of a whole
 * miss, and most applications do nothing else with it.
 *
 * <p>Micrometer has no public way to ask who listens, so this reads its fields. If anything but Boot's own handler of
 * meters listens, or the fields have changed, the loads stay observations.
 */
final class DirectTimers {
    private static final String BOOTS_FILTER = "PropertiesObservationFilterPredicate";

    private final List<Collection<?>> listeners;
    private final int listenerCount;
    private final MeterRegistry meters;
    private final Timer succeeded;
    private final @Nullable LongTaskTimer active;
    private volatile boolean removed;

    private DirectTimers(
            List<Collection<?>> listeners, MeterRegistry meters, Timer succeeded, @Nullable LongTaskTimer active) {
        this.listeners = listeners;
        this.listenerCount = count(listeners);
        this.meters = meters;
        this.succeeded = succeeded;
        this.active = active;
        meters.config().onMeterRemoved(meter -> {
            if (meter.getId().getName().startsWith(LoadObservations.NAME)) {
                removed = true;
            }
        });
    }

    /** Returns null unless the cache's loads have been timed, and nothing else is done with their observations. */
    static @Nullable DirectTimers find(ObservationRegistry registry, String cache) {
        try {
            List<Collection<?>> listeners = Stream.of("Handlers", "Predicates", "Conventions", "Filters")
                    .<Collection<?>>map(
                            kind -> (Collection<?>) field(registry.observationConfig(), "observation" + kind))
                    .toList();
            List<?> others = listeners.stream()
                    .flatMap(DirectTimers::flatten)
                    .filter(listener -> !listener.getClass().getSimpleName().equals(BOOTS_FILTER))
                    .toList();
            if (others.size() != 1 || others.get(0).getClass() != DefaultMeterObservationHandler.class) {
                return null;
            }
            MeterRegistry meters = (MeterRegistry) field(others.get(0), "meterRegistry");
            Tags tags = Tags.of("cache", cache, "kind", "load");
            Timer succeeded = meters.find(LoadObservations.NAME)
                    .tags(tags.and("error", "none"))
                    .timer();
            LongTaskTimer active =
                    meters.find(LoadObservations.NAME + ".active").tags(tags).longTaskTimer();
            return succeeded == null ? null : new DirectTimers(listeners, meters, succeeded, active);
        } catch (RuntimeException otherFields) {
            return null;
        }
    }

    private static Object field(Object owner, String name) {
        return requireNonNull(new DirectFieldAccessor(owner).getPropertyValue(name));
    }

    private static Stream<Object> flatten(Collection<?> listeners) {
        return listeners.stream()
                .flatMap(listener -> listener instanceof ObservationHandler.CompositeObservationHandler group
                        ? flatten(group.getHandlers())
                        : Stream.of(listener));
    }

    private static int count(List<Collection<?>> listeners) {
        int count = 0;
        for (int kind = 0; kind < listeners.size(); kind++) {
            count += listeners.get(kind).size();
        }
        return count;
    }

    /** False once a listener has been added, or the timers have been removed from their registry. */
    boolean isCurrent() {
        return !removed && count(listeners) == listenerCount;
    }

    <E extends Throwable> @Nullable Object around(LoadObservations.Step<E> method) throws E {
        LongTaskTimer.Sample task = active == null ? null : active.start();
        Timer.Sample sample = Timer.start(meters);
        return LoadObservations.whenDone(method, failure -> {
            sample.stop(timerFor(failure));
            if (task != null) {
                task.stop();
            }
        });
    }

    private Timer timerFor(@Nullable Throwable failure) {
        if (failure == null) {
            return succeeded;
        }
        String error = LoadObservations.causeOf(failure).getClass().getSimpleName();
        return meters.timer(
                LoadObservations.NAME, Tags.of(succeeded.getId().getTags()).and("error", error));
    }
}
