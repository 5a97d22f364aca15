package dev.keyspace.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.ClassUtils;

/** Application contexts with caching enabled, on whichever Boot line the class path has. */
public final class Contexts {
    public static final boolean BOOT_4 =
            org.springframework.boot.SpringBootVersion.getVersion().startsWith("4");

    private Contexts() {}

    /** An application that only enables caching. */
    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    public static class CachingEnabled {}

    public static ApplicationContextRunner withoutCaching() {
        String boot = BOOT_4
                ? "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
                : "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration";
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        KeyspaceAutoConfiguration.class,
                        KeyspaceOperationsAutoConfiguration.class,
                        ClassUtils.resolveClassName(boot, null)));
    }

    public static ApplicationContextRunner runner() {
        return withoutCaching().withUserConfiguration(CachingEnabled.class);
    }

    public static KeyspaceCacheManager manager(ApplicationContext context) {
        return context.getBean(KeyspaceCacheManager.class);
    }

    /** Spins until another thread has reached a state. */
    public static void until(BooleanSupplier reached) {
        long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(30);
        while (!reached.getAsBoolean()) {
            assertThat(System.nanoTime() - end)
                    .as("the awaited state was reached")
                    .isNegative();
            Thread.yield();
        }
    }
}
