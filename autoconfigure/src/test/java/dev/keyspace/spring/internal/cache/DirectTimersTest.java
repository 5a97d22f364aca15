package dev.keyspace.spring.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import dev.keyspace.spring.Contexts;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ClassUtils;

/** A cache's loads give the same meters as observations would, with Boot's own set-up of Micrometer. */
class DirectTimersTest {
    private static final int LOADS = 10;
    private static final String BOOT_3 = "org.springframework.boot.actuate.autoconfigure.";
    private static final String BOOT_4 = "org.springframework.boot.micrometer.";

    private final AtomicInteger ids = new AtomicInteger();
    private final AtomicInteger observed = new AtomicInteger();

    static class Methods {
        @Cacheable(cacheNames = "c", key = "#p0")
        public Object run(int id, Supplier<Object> body) {
            return body.get();
        }
    }

    private final class CountingHandler implements ObservationHandler<Observation.Context> {
        @Override
        public void onStop(Observation.Context context) {
            observed.incrementAndGet();
        }

        @Override
        public boolean supportsContext(Observation.Context context) {
            return true;
        }
    }

    private static ApplicationContextRunner actuator() {
        List<String> metrics = List.of(
                "MetricsAutoConfiguration",
                "CompositeMeterRegistryAutoConfiguration",
                "export.simple.SimpleMetricsExportAutoConfiguration");
        String prefix = Contexts.BOOT_4 ? BOOT_4 + "metrics.autoconfigure." : BOOT_3 + "metrics.";
        String observations = Contexts.BOOT_4 ? BOOT_4 + "observation.autoconfigure." : BOOT_3 + "observation.";
        Class<?>[] configurations = Stream.concat(
                        metrics.stream().map(prefix::concat), Stream.of(observations + "ObservationAutoConfiguration"))
                .map(name -> ClassUtils.resolveClassName(name, null))
                .toArray(Class<?>[]::new);
        return Contexts.runner()
                .withConfiguration(AutoConfigurations.of(configurations))
                .withPropertyValues("management.observations.key-values.region=north")
                .withBean(Methods.class);
    }

    private Object load(ApplicationContext context, Supplier<Object> body) {
        return context.getBean(Methods.class).run(ids.incrementAndGet(), body);
    }

    private void loadMany(ApplicationContext context) {
        for (int i = 0; i < LOADS; i++) {
            load(context, () -> "value");
        }
    }

    private static long timed(ApplicationContext context, String error) {
        return context.getBean(MeterRegistry.class)
                .get("keyspace.load")
                .tags("cache", "c", "kind", "load", "region", "north", "error", error)
                .timer()
                .count();
    }

    @Test
    void loadsAreTimedWithoutAnObservationFromTheFirstOn() {
        actuator().run(context -> {
            assertThat(load(context, context.getBean(ObservationRegistry.class)::getCurrentObservation))
                    .isNull();
            assertThat(timed(context, "none")).isOne();
        });
    }

    static Stream<Named<MeterFilter>> filters() {
        return Stream.of(
                named("none", MeterFilter.accept()),
                named("a tag's value is changed", MeterFilter.replaceTagValues("region", "aws-"::concat)),
                named("a tag is dropped", MeterFilter.ignoreTags("kind")),
                named("successes are denied", MeterFilter.deny(id -> "none".equals(id.getTag("error")))),
                named("the active timer is renamed", new MeterFilter() {
                    @Override
                    public Meter.Id map(Meter.Id id) {
                        return id.withName(id.getName().replace(".active", ".running"));
                    }
                }));
    }

    @ParameterizedTest
    @MethodSource("filters")
    void theMetersAreThoseOfObservations(MeterFilter filter) {
        for (boolean active : new boolean[] {true, false}) {
            ApplicationContextRunner runner = actuator()
                    .withBean(MeterFilter.class, () -> filter)
                    .withPropertyValues(
                            "management.observations.long-task-timer.enabled=" + active,
                            "management.metrics.observations.include-active-long-task-timer=" + active);
            assertThat(countsDuringALoad(runner))
                    .isNotEmpty()
                    .isEqualTo(countsDuringALoad(runner.withBean(CountingHandler.class, CountingHandler::new)));
        }
    }

    private Map<Meter.Id, Double> countsDuringALoad(ApplicationContextRunner runner) {
        Map<Meter.Id, Double> counts = new HashMap<>();
        runner.run(context -> {
            loadMany(context);
            assertThatThrownBy(() -> load(context, () -> Integer.valueOf("x")))
                    .isInstanceOf(NumberFormatException.class);
            load(context, () -> {
                context.getBean(MeterRegistry.class).getMeters().stream()
                        .filter(meter -> meter.getId().getName().matches("keyspace\\.load(\\..*)?"))
                        .forEach(meter -> counts.put(
                                meter.getId(), meter.measure().iterator().next().getValue()));
                return "value";
            });
        });
        return counts;
    }

    @Test
    void aLoadKeepsItsTimeIfTheActiveTimerIsDeniedInSeveralRegistries() {
        MockClock clock = new MockClock();
        actuator()
                .withPropertyValues("management.metrics.enable.keyspace.load.active=false")
                .withBean(MockClock.class, () -> clock)
                .withBean("one", MeterRegistry.class, () -> new SimpleMeterRegistry(SimpleConfig.DEFAULT, clock))
                .withBean("two", MeterRegistry.class, () -> new SimpleMeterRegistry(SimpleConfig.DEFAULT, clock))
                .run(context -> {
                    loadMany(context);
                    load(context, () -> clock.addSeconds(3));
                    Timer timer = context.getBean("one", MeterRegistry.class)
                            .get("keyspace.load")
                            .timer();
                    assertThat(timer.totalTime(TimeUnit.SECONDS)).isEqualTo(3);
                });
    }

    @Test
    void aFailureIsTimedUnderItsName() {
        actuator().run(context -> {
            loadMany(context);
            assertThatThrownBy(() -> load(context, () -> Integer.valueOf("x")))
                    .isInstanceOf(NumberFormatException.class);
            assertThat(timed(context, "NumberFormatException")).isOne();
        });
    }

    @Test
    void aRunningLoadShowsAsActive() {
        actuator()
                .withPropertyValues("management.metrics.observations.include-active-long-task-timer=true")
                .run(context -> {
                    loadMany(context);
                    var active = context.getBean(MeterRegistry.class)
                            .get("keyspace.load.active")
                            .longTaskTimer();
                    assertThat(load(context, active::activeTasks)).isEqualTo(1);
                    assertThat(active.activeTasks()).isZero();
                });
    }

    @Test
    void anotherHandlerSeesEveryLoad() {
        actuator().withBean(CountingHandler.class, CountingHandler::new).run(context -> {
            loadMany(context);
            assertThat(observed).hasValue(LOADS);
        });
    }

    @Test
    void aHandlerThatIsAddedLaterSeesEveryLoadFromThen() {
        actuator().run(context -> {
            loadMany(context);
            context.getBean(ObservationRegistry.class).observationConfig().observationHandler(new CountingHandler());
            loadMany(context);
            assertThat(observed).hasValue(LOADS);
        });
    }

    @Test
    void anObservationThatIsSwitchedOffLeavesNoTimer() {
        actuator()
                .withPropertyValues("management.observations.enable.keyspace=false")
                .run(context -> {
                    loadMany(context);
                    assertThat(context.getBean(MeterRegistry.class)
                                    .find("keyspace.load")
                                    .meters())
                            .isEmpty();
                });
    }

    @Test
    void timersThatWereRemovedComeBack() {
        actuator().run(context -> {
            loadMany(context);
            context.getBean(MeterRegistry.class).clear();
            loadMany(context);
            assertThat(timed(context, "none")).isEqualTo(LOADS);
        });
    }
}
