package dev.keyspace.spring.internal.cache;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.LongTaskTimer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationFilter;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;

/**
 * Records loads in the timers that Boot would make of their observations. An observation takes a third of a
 * whole miss, and most applications do nothing else with it.
 *
 * <p>Micrometer has no public way to ask who listens, so this reads its fields. If anything but Boot's own handler of
 * meters listens, or the fields have changed, the loads stay observations.
 */
final class DirectTimers {
    private static final String BOOTS_FILTER = "PropertiesObservationFilterPredicate";
    private static final List<String> KINDS = List.of("Handlers", "Predicates", "Conventions", "Filters");

    private final List<Collection<?>> listeners;
    private final int listenerCount;
    private final Function<String, Observation> newLoad;
    private final MeterRegistry meters;
    private final boolean timesRunningLoads;

    /** Asking the registry at each load would add a seventh to a miss. This is replaced when it removes a meter. */
    private volatile Map<String, Timers> byCache = new ConcurrentHashMap<>();

    /** One cache's timers. The tags are those from before the registry's filters. */
    private record Timers(
            Tags tags, Timer succeeded, @Nullable LongTaskTimer running) {}

    private DirectTimers(List<Collection<?>> listeners, Object handler, Function<String, Observation> newLoad) {
        this.listeners = listeners;
        this.listenerCount = count(listeners);
        this.newLoad = newLoad;
        this.meters = (MeterRegistry) field(handler, "meterRegistry");
        // Micrometer 1.18 renamed this field.
        this.timesRunningLoads =
                (Boolean) field(handler, "shouldCreateLongTaskTimer", "includeActiveObservationLongTaskTimer");
        meters.config().onMeterRemoved(meter -> byCache = new ConcurrentHashMap<>());
    }

    /**
     * Returns null unless the registry would do nothing with a load but time it.
     *
     * @param newLoad makes the observation of a load, given its cache's name
     */
    static @Nullable DirectTimers of(ObservationRegistry registry, Function<String, Observation> newLoad) {
        try {
            List<Collection<?>> listeners = KINDS.stream()
                    .<Collection<?>>map(
                            kind -> (Collection<?>) field(registry.observationConfig(), "observation" + kind))
                    .toList();
            List<?> others = listeners.stream()
                    .flatMap(DirectTimers::flatten)
                    .filter(listener -> !listener.getClass().getSimpleName().equals(BOOTS_FILTER))
                    .toList();
            boolean onlyTimed = others.size() == 1 && others.get(0).getClass() == DefaultMeterObservationHandler.class;
            // Boot's properties may have switched the observation off.
            return onlyTimed && !newLoad.apply("").isNoop()
                    ? new DirectTimers(listeners, others.get(0), newLoad)
                    : null;
        } catch (RuntimeException otherFields) {
            return null;
        }
    }

    /** The first of these fields that the object has. */
    private static Object field(Object owner, String... names) {
        DirectFieldAccessor fields = new DirectFieldAccessor(owner);
        String name =
                Stream.of(names).filter(fields::isReadableProperty).findFirst().orElseThrow();
        return requireNonNull(fields.getPropertyValue(name));
    }

    private static Stream<Object> flatten(Collection<?> listeners) {
        return listeners.stream()
                .flatMap(listener -> listener instanceof ObservationHandler.CompositeObservationHandler group
                        ? flatten(group.getHandlers())
                        : Stream.of(listener));
    }

    private static Tags tagsOf(Observation.Context context) {
        return Tags.of(context.getLowCardinalityKeyValues().stream()
                .map(pair -> Tag.of(pair.getKey(), pair.getValue()))
                .toList());
    }

    private static int count(List<Collection<?>> listeners) {
        int count = 0;
        for (int kind = 0; kind < listeners.size(); kind++) {
            count += listeners.get(kind).size();
        }
        return count;
    }

    /** False once a listener has been added. */
    boolean isCurrent() {
        return count(listeners) == listenerCount;
    }

    <E extends Throwable> @Nullable Object around(String cache, LoadObservations.Step<E> method) throws E {
        Timers timers = timersOf(cache);
        LongTaskTimer.Sample task = timers.running == null ? null : timers.running.start();
        Timer.Sample sample = Timer.start(meters);
        return LoadObservations.whenDone(method, failure -> {
            sample.stop(timerFor(timers, failure));
            if (task != null) {
                task.stop();
            }
        });
    }

    private Timer timerFor(Timers timers, @Nullable Throwable failure) {
        if (failure == null) {
            return timers.succeeded;
        }
        return timer(timers.tags, LoadObservations.causeOf(failure).getClass().getSimpleName());
    }

    private Timers timersOf(String cache) {
        Map<String, Timers> known = byCache;
        Timers timers = known.get(cache);
        if (timers == null) {
            timers = register(newLoad.apply(cache).getContext());
            known.put(cache, timers);
        }
        return timers;
    }

    private Timers register(Observation.Context started) {
        LongTaskTimer running = timesRunningLoads
                ? meters.more().longTaskTimer(LoadObservations.NAME + ".active", tagsOf(started))
                : null;
        // As in an observation, Boot's filter adds its tags only at the end.
        Observation.Context ended = started;
        for (Object filter : listeners.get(KINDS.indexOf("Filters"))) {
            ended = ((ObservationFilter) filter).map(ended);
        }
        Tags tags = tagsOf(ended);
        return new Timers(tags, timer(tags, "none"), running);
    }

    private Timer timer(Tags tags, String error) {
        return meters.timer(LoadObservations.NAME, tags.and("error", error));
    }
}
