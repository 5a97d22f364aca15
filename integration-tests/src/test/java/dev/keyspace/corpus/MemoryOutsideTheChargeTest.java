package dev.keyspace.corpus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import dev.keyspace.corpus.DatabaseSamples.Owner;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.hibernate.Hibernate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Configuration;

/** Measures the heap that a put does not see: what values gain afterwards, and the caches themselves. */
@Tag("slow")
class MemoryOutsideTheChargeTest {
    private static final long BUDGET = 3 << 20;
    private static final int CACHES = 1_000;

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class CachingEnabled {}

    /** As with open-in-view, the session outlives the put. One request in {@code rendered} loads the lazy children. */
    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void entitiesThatGrowAfterThePutRetainTheBudget(int rendered) {
        AtomicLong nanos = new AtomicLong();
        try (Keyspace keyspace = Keyspace.builder()
                .settings(KeyspaceSettings.defaults().withMaxmemory(BUDGET))
                .clock(nanos::get)
                .backgroundThread(false)
                .build()) {
            KeyspaceCache<Integer, Owner> cache = keyspace.cache("owners");
            for (int request = 1; request <= 8_000; request++) {
                int key = 1_000 + request;
                DatabaseSamples.read(session -> {
                    Owner owner = session.find(Owner.class, key % 10);
                    cache.put(key, owner);
                    if (key % rendered == 0) {
                        Hibernate.initialize(owner.pets);
                        Hibernate.initialize(owner.notes);
                    }
                    return owner;
                });
                if (request % 100 == 0) {
                    nanos.addAndGet(Duration.ofMillis(100).toNanos());
                    keyspace.maintain();
                }
            }
            assertThat(cache.stats().evictedKeys()).isPositive();
            long full = RetentionTest.heap();
            cache.clear();
            keyspace.maintain();
            double retained = (double) (full - RetentionTest.heap()) / BUDGET;
            System.out.printf("%.2f entities, of which one in %d grows%n", retained, rendered);
            assertThat(retained).isBetween(0.8, 1.15);
        }
    }

    @Test
    void aCacheAndItsMetersTakeWhatTheManualSays() {
        new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        KeyspaceAutoConfiguration.class, KeyspaceOperationsAutoConfiguration.class))
                .withUserConfiguration(CachingEnabled.class)
                .run(context -> {
                    CacheManager manager = context.getBean(CacheManager.class);
                    long start = RetentionTest.heap();
                    for (int cache = 0; cache < CACHES; cache++) {
                        manager.getCache("cache" + cache).get(1, () -> new int[0]);
                    }
                    long bare = RetentionTest.heap();
                    SimpleMeterRegistry registry = new SimpleMeterRegistry();
                    context.getBeansOfType(MeterBinder.class).values().forEach(binder -> binder.bindTo(registry));
                    long metered = RetentionTest.heap();
                    System.out.printf(
                            "%d bytes a cache, and %d for its meters%n",
                            (bare - start) / CACHES, (metered - bare) / CACHES);
                    assertThat(registry.find("keyspace.used.memory").gauges()).hasSize(CACHES);
                    assertThat((bare - start) / CACHES).isCloseTo(5_000, withinPercentage(20));
                    assertThat((metered - bare) / CACHES).isCloseTo(7_000, withinPercentage(20));
                });
    }
}
