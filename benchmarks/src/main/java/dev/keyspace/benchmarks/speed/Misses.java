package dev.keyspace.benchmarks.speed;

import com.github.benmanes.caffeine.cache.Caffeine;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.autoconfigure.metrics.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.metrics.MetricsAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.metrics.cache.CacheMetricsAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.metrics.export.simple.SimpleMetricsExportAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.observation.ObservationAutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

/** Whole calls that do not hit, through Spring's proxy, in a Boot application with Actuator and a full cache. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class Misses {
    private static final long BUDGET = 8 << 20;
    private static final int LIST = 100;

    @Param("KEYSPACE")
    String provider;

    /** Whether the cache is filled with lists of orders. */
    @Param("false")
    boolean lists;

    /** Off, Keyspace stores nothing, which shows what the call costs without the engine. */
    @Param("true")
    boolean enabled;

    private ConfigurableApplicationContext context;
    private Orders orders;
    private long next = 1_000;

    /** The cached service. Its methods only build their values. */
    @EnableCaching
    @ImportAutoConfiguration({
        MetricsAutoConfiguration.class,
        SimpleMetricsExportAutoConfiguration.class,
        CompositeMeterRegistryAutoConfiguration.class,
        CacheMetricsAutoConfiguration.class,
        ObservationAutoConfiguration.class,
        KeyspaceAutoConfiguration.class,
        KeyspaceOperationsAutoConfiguration.class
    })
    public static class Orders {
        @Cacheable("orders")
        public Object find(long id) {
            return order(id);
        }

        @Cacheable(cacheNames = "orders", sync = true)
        public Object findOnce(long id) {
            return order(id);
        }

        @Cacheable("orders")
        public Object findMany(long id) {
            return list(id);
        }

        @CacheEvict("orders")
        public void delete(long id) {}
    }

    private static Order order(long id) {
        return Order.example((int) id & 0xFFFFF, 2);
    }

    private static List<Order> list(long id) {
        List<Order> list = new ArrayList<>();
        for (int i = 0; i < LIST; i++) {
            list.add(order(id + i));
        }
        return list;
    }

    @Setup
    public void start() {
        long entries = entriesInBudget();
        context = new SpringApplicationBuilder(Orders.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .properties(
                        "keyspace.maxmemory=" + BUDGET,
                        "keyspace.defaults.ttl=1h",
                        "keyspace.defaults.enabled=" + enabled)
                .initializers((GenericApplicationContext beans) -> {
                    if (provider.equals("CAFFEINE")) {
                        beans.registerBean(CacheManager.class, () -> caffeine(entries));
                    }
                })
                .run();
        orders = context.getBean(Orders.class);
        for (long i = 0; i < 2 * entries; i++) {
            Object unused = lists ? listMiss() : miss();
        }
    }

    /** Caffeine gets as many entries as Keyspace holds, and need not weigh them. */
    private long entriesInBudget() {
        try (Keyspace keyspace = Keyspace.builder().build()) {
            KeyspaceCache<Long, Object> cache = keyspace.cache("one");
            cache.put(next, lists ? list(next) : order(next), Duration.ofHours(1));
            return BUDGET / cache.stats().usedMemory();
        }
    }

    private static CacheManager caffeine(long entries) {
        CaffeineCacheManager manager = new CaffeineCacheManager("orders");
        manager.setCaffeine(Caffeine.newBuilder()
                .maximumSize(entries)
                .expireAfterWrite(Duration.ofHours(1))
                .recordStats()
                .executor(Runnable::run));
        return manager;
    }

    @Benchmark
    public Object miss() {
        return orders.find(next++);
    }

    @Benchmark
    public Object syncMiss() {
        return orders.findOnce(next++);
    }

    @Benchmark
    public Object listMiss() {
        return orders.findMany(next++);
    }

    @Benchmark
    public void evictAbsent() {
        orders.delete(next++);
    }

    @TearDown
    public void stop() {
        context.close();
    }
}
