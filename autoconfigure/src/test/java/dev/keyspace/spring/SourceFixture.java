package dev.keyspace.spring;

import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import dev.keyspace.spring.internal.transaction.Shop;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** One application with a {@link Source} for all tests of a class, on a clock that they move. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(60)
public abstract class SourceFixture {
    public final AtomicLong nanos = new AtomicLong();
    public final List<String> observed = new CopyOnWriteArrayList<>();
    public ConfigurableApplicationContext context;
    public KeyspaceCacheManager manager;
    public Source source;

    @BeforeAll
    void start() {
        ObservationRegistry registry = ObservationRegistry.create();
        registry.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public boolean supportsContext(Observation.Context any) {
                return true;
            }

            @Override
            public void onStop(Observation.Context ended) {
                observed.add(ended.getName() + " "
                        + ended.getLowCardinalityKeyValue("cache").getValue() + " "
                        + ended.getLowCardinalityKeyValue("kind").getValue()
                        + (ended.getError() == null
                                ? ""
                                : " " + ended.getError().getClass().getSimpleName()));
            }
        });
        context = new SpringApplicationBuilder(
                        Contexts.CachingEnabled.class, KeyspaceConfiguration.class, Shop.Database.class, Source.class)
                .web(WebApplicationType.NONE)
                .initializers((GenericApplicationContext beans) -> {
                    beans.registerBean(ObservationRegistry.class, () -> registry);
                    beans.registerBean(
                            KeyspaceCustomizer.class,
                            () -> builder -> builder.clock(nanos::get).backgroundThread(false));
                })
                .properties(
                        "spring.main.banner-mode=off",
                        "keyspace.transaction-aware=true",
                        "keyspace.defaults.ttl=10s",
                        "keyspace.defaults.stale-if-error=1m")
                .properties(moreProperties())
                .run();
        manager = context.getBean(KeyspaceCacheManager.class);
        source = context.getBean(Source.class);
    }

    public String[] moreProperties() {
        return new String[0];
    }

    @BeforeEach
    void reset() {
        source.during(() -> {});
        source.loads().clear();
        manager.resetCaches();
        observed.clear();
    }

    @AfterAll
    void stop() {
        context.close();
    }

    public void pass(int seconds) {
        nanos.addAndGet(TimeUnit.SECONDS.toNanos(seconds));
        manager.keyspace().maintain();
    }

    public boolean holds(int id) {
        return Shop.elsewhere(() -> manager.getNativeCache("items").containsKey(id));
    }

    public void inTransaction(boolean commit, Runnable work) {
        new TransactionTemplate(context.getBean(PlatformTransactionManager.class)).executeWithoutResult(status -> {
            work.run();
            if (!commit) {
                status.setRollbackOnly();
            }
        });
    }
}
