package dev.keyspace.corpus.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.KeyspaceCache;
import dev.keyspace.corpus.docs.Page.Block;
import dev.keyspace.corpus.docs.Surroundings.Database;
import dev.keyspace.corpus.setups.LogRecorder;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import dev.keyspace.spring.autoconfigure.KeyspaceOperationsAutoConfiguration;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.test.util.ReflectionTestUtils;

/** An application made of the manual's YAML and Java blocks, with a clock that the test moves. */
final class ExampleApplication {
    private final AtomicLong nanos = new AtomicLong();
    private final List<Block> blocks;
    private ApplicationContextRunner runner;
    private ApplicationContext context;

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class CachingEnabled {}

    ExampleApplication(List<Block> blocks) {
        this.blocks = blocks;
        this.runner = runner(blocks)
                .withUserConfiguration(CachingEnabled.class)
                .withBean(Database.class, Database::new)
                .withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get));
    }

    /** Has the blocks and Keyspace's auto-configuration, and nothing else. */
    static ApplicationContextRunner runner(List<Block> blocks) {
        ApplicationContextRunner runner = new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(
                        KeyspaceAutoConfiguration.class, KeyspaceOperationsAutoConfiguration.class))
                .withInitializer(
                        context -> context.getEnvironment().setConversionService(new ApplicationConversionService()))
                .withPropertyValues("keyspace.serialization.allowed-packages=dev.keyspace.corpus.docs");
        for (Block block : blocks) {
            if (block.language().equals("yaml")) {
                runner = runner.withInitializer(context ->
                        properties(block).forEach(context.getEnvironment().getPropertySources()::addLast));
            } else if (block.language().equals("java")) {
                runner = runner.withClassLoader(JavaExamples.loader()).withBean(JavaExamples.classOf(block));
            }
        }
        return runner;
    }

    static List<PropertySource<?>> properties(Block yaml) {
        try {
            return new YamlPropertySourceLoader()
                    .load(yaml.toString(), new ByteArrayResource(yaml.text().getBytes(StandardCharsets.UTF_8)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    ExampleApplication with(UnaryOperator<ApplicationContextRunner> more) {
        runner = more.apply(runner);
        return this;
    }

    /** Starts the application, which must log no warning, runs the steps and stops it. */
    void run(Steps steps) {
        try (LogRecorder warnings = LogRecorder.ofKeyspaceWarnings()) {
            runner.run(started -> {
                assertThat(started).hasNotFailed();
                assertThat(warnings.messages()).isEmpty();
                context = started;
                steps.take(this);
            });
        }
    }

    /** What a test does with the running application. */
    interface Steps {
        void take(ExampleApplication application) throws Exception;
    }

    /** Calls a method of the Java block, through its proxy. */
    <T> T call(String method, Object... arguments) {
        Block java = blocks.stream()
                .filter(block -> block.language().equals("java"))
                .findFirst()
                .orElseThrow();
        return ReflectionTestUtils.invokeMethod(bean(JavaExamples.classOf(java)), method, arguments);
    }

    void pass(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    int queries() {
        return bean(Database.class).queries();
    }

    KeyspaceCache<Object, Object> cache(String name) {
        return bean(KeyspaceCacheManager.class).getNativeCache(name);
    }
}
