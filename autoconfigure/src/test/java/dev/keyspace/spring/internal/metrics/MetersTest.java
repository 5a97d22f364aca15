package dev.keyspace.spring.internal.metrics;

import static dev.keyspace.spring.Contexts.manager;
import static dev.keyspace.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.spring.KeyspaceCustomizer;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CaffeineCacheMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;

class MetersTest {
    @Test
    void aCacheMadeAtRunTimeHasExactMeters() {
        AtomicLong nanos = new AtomicLong();
        runner().withPropertyValues(
                        "keyspace.maxmemory=64kb", "keyspace.defaults.max-entries=10", "keyspace.defaults.ttl=1s")
                .withBean(
                        KeyspaceCustomizer.class,
                        () -> builder -> builder.clock(nanos::get).backgroundThread(false))
                .run(context -> {
                    MeterRegistry registry = new SimpleMeterRegistry();
                    context.getBean(MeterBinder.class).bindTo(registry);
                    Cache cache = manager(context).getCache("late");
                    IntStream.range(0, 25).forEach(key -> cache.get(key, () -> "loaded"));
                    cache.get(24);
                    cache.put("huge", new byte[100_000]);
                    assertThat(registry.get("cache.gets")
                                    .tag("result", "hit")
                                    .functionCounter()
                                    .count())
                            .isOne();
                    assertThat(registry.get("cache.gets")
                                    .tag("result", "miss")
                                    .functionCounter()
                                    .count())
                            .isEqualTo(25);
                    assertThat(registry.get("cache.puts").functionCounter().count())
                            .isEqualTo(25);
                    assertThat(registry.get("cache.size").gauge().getId().getTags())
                            .containsExactlyElementsOf(
                                    Tags.of("cache", "late", "name", "late", "cache.manager", "cacheManager"));
                    assertThat(registry.get("keyspace.loads")
                                    .tag("result", "success")
                                    .timer()
                                    .count())
                            .isEqualTo(25);
                    assertThat(registry.get("keyspace.refused.writes")
                                    .tag("reason", "too-large")
                                    .functionCounter()
                                    .count())
                            .isOne();
                    assertThat(registry.get("keyspace.evicted.keys")
                                    .tag("cache", "late")
                                    .gauge()
                                    .value())
                            .isEqualTo(15);
                    assertThat(registry.get("keyspace.expiring.keys").gauge().value())
                            .isEqualTo(10);
                    assertThat(registry.get("keyspace.maxmemory").gauge().value())
                            .isEqualTo(65_536);
                    assertThat(registry.get("keyspace.used.memory").gauge().value())
                            .isPositive();
                    nanos.set(2_000_000_000L);
                    manager(context).keyspace().maintain();
                    assertThat(registry.get("keyspace.expired.keys").gauge().value())
                            .isEqualTo(10);
                    assertThat(registry.get("keyspace.used.memory").gauge().value())
                            .isZero();
                });
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void sharesPrometheusWithCaffeine(boolean caffeineFirst) {
        runner().withPropertyValues("spring.cache.cache-names=ours").run(context -> {
            PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
            var theirs = Caffeine.newBuilder().recordStats().build();
            List<MeterBinder> binders = new ArrayList<>(List.of(
                    context.getBean(MeterBinder.class),
                    new CaffeineCacheMetrics<>(
                            theirs, "theirs", Tags.of("name", "theirs", "cache.manager", "caffeine"))));
            Collections.rotate(binders, caffeineFirst ? 1 : 0);
            binders.forEach(binder -> binder.bindTo(registry));
            String scrape = registry.scrape();
            for (String meter :
                    List.of("cache_gets_total", "cache_puts_total", "cache_evictions_total", "cache_size")) {
                assertThat(scrape).contains(meter + "{cache=\"ours\"", meter + "{cache=\"theirs\"");
            }
            Reference.reachabilityFence(theirs);
        });
    }

    @Test
    void evictionAgeIsANumberOnlyWhileTheCacheEvicts() {
        AtomicLong nanos = new AtomicLong();
        runner().withPropertyValues("keyspace.caches.codes.max-entries=1")
                .withBean(
                        KeyspaceCustomizer.class,
                        () -> builder -> builder.clock(nanos::get).backgroundThread(false))
                .run(context -> {
                    PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
                    context.getBean(MeterBinder.class).bindTo(registry);
                    manager(context).getCache("codes").put(1, "one");
                    assertThat(registry.scrape()).contains("keyspace_eviction_age_seconds{cache=\"codes\"} NaN");
                    nanos.set(41_000_000_000L);
                    manager(context).keyspace().maintain();
                    manager(context).getCache("codes").put(2, "two");
                    assertThat(registry.scrape()).contains("keyspace_eviction_age_seconds{cache=\"codes\"} 41.0");
                });
    }

    @Test
    void timeSavedFollowsTheCostProperty() {
        runner().withPropertyValues("keyspace.defaults.cost=1.5s", "keyspace.caches.timed.cost=measured")
                .run(context -> {
                    MeterRegistry registry = new SimpleMeterRegistry();
                    context.getBean(MeterBinder.class).bindTo(registry);
                    IntStream.range(0, 5)
                            .forEach(call -> manager(context).getCache("paid").get("k", () -> "v"));
                    assertThat(registry.get("keyspace.time.saved")
                                    .tag("cache", "paid")
                                    .functionCounter()
                                    .count())
                            .isEqualTo(6);
                    assertThat(manager(context)
                                    .getNativeCache("timed")
                                    .settings()
                                    .cost())
                            .isZero();
                });
    }

    @Test
    void aSecondKeyspaceLeavesTheFirstOnesMetersAloneAndTakesItsOwnAway() {
        PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        runner().withPropertyValues("keyspace.maxmemory=1mb", "spring.cache.cache-names=same")
                .run(first -> {
                    first.getBean(MeterBinder.class).bindTo(registry);
                    List<Meter> alone = registry.getMeters();
                    runner().withPropertyValues("keyspace.maxmemory=2mb", "spring.cache.cache-names=same")
                            .run(second -> {
                                second.getBean(MeterBinder.class).bindTo(registry);
                                manager(second).getCache("same").put(1, 1);
                                assertThat(registry.scrape())
                                        .contains(
                                                "keyspace_maxmemory_bytes 1048576.0",
                                                "keyspace_other_maxmemory_bytes{cache_manager=\"cacheManager2\"} 2097152.0",
                                                "keyspace_used_memory_bytes{cache=\"same\"} 0.0",
                                                "keyspace_used_memory_bytes{cache=\"cacheManager2/same\"} ",
                                                "cache_size{cache=\"same\",cache_manager=\"cacheManager2\",name=\"same\"} 1.0");
                            });
                    assertThat(registry.getMeters()).containsExactlyInAnyOrderElementsOf(alone);
                });
        assertThat(registry.getMeters()).isEmpty();
    }
}
