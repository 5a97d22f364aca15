package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.concurrent.DelegatingSecurityContextRunnable;

/** An application with Keyspace's auto-configuration, whose clock and background work the test controls. */
final class Application {
    static final Duration PATIENCE = Duration.ofSeconds(20);

    private final AtomicLong nanos = new AtomicLong();
    private final Queue<Runnable> background = new ConcurrentLinkedQueue<>();

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class CachingEnabled {}

    /** The executor carries the caller's security context along, as one with a {@code TaskDecorator} would. */
    ApplicationContextRunner with(Class<?>... beans) {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        KeyspaceAutoConfiguration.class, KeyspaceOperationsAutoConfiguration.class))
                .withUserConfiguration(CachingEnabled.class)
                .withUserConfiguration(beans)
                .withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get))
                .withBean(
                        "applicationTaskExecutor",
                        Executor.class,
                        () -> task -> background.add(new DelegatingSecurityContextRunnable(task)));
    }

    void pass(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    void finishBackgroundRefresh() {
        assertThat(background).as("the waiting background work").hasSize(1);
        onAnotherThread(background.remove());
    }

    /** Does the work without the caller's transaction or other thread-locals, and waits for it. */
    static void onAnotherThread(Runnable work) {
        CompletableFuture.runAsync(work, task -> new Thread(task).start())
                .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .join();
    }

    static KeyspaceCache<Object, Object> nativeCache(ApplicationContext context, String name) {
        return context.getBean(KeyspaceCacheManager.class).getNativeCache(name);
    }
}
