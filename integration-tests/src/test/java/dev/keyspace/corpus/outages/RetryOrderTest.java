package dev.keyspace.corpus.outages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.corpus.outages.Bank.Reply;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.retry.backoff.Sleeper;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;
import org.springframework.web.client.RestClient;

/** Compiles and runs the example with retries in docs/stale-if-error.md, and the variations that its text describes. */
class RetryOrderTest {
    private static final String IMPORTS = """
            import java.math.*; import org.springframework.cache.annotation.*; import org.springframework.core.*;
            import org.springframework.context.annotation.*; import org.springframework.web.client.*;
            """;

    private static final Reply DOWN = Reply.of(503, "{}");

    private final AtomicLong nanos = new AtomicLong();
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private Bank bank;
    private URLClassLoader loader;

    @TempDir
    Path folder;

    @BeforeEach
    void open() throws IOException {
        bank = new Bank();
        loader = new URLClassLoader(
                new URL[] {folder.toUri().toURL()}, getClass().getClassLoader());
    }

    @AfterEach
    void close() throws IOException {
        context.close();
        loader.close();
        bank.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theExpiredValueIsServedAfterTheLastAttempt(boolean sync) throws Exception {
        startWithExpiredValue(
                example().replace("@Cacheable(\"rates\")", "@Cacheable(value = \"rates\", sync = " + sync + ")"));
        bank.answerWith(DOWN);
        assertThat(rate()).isEqualTo("1.25");
        assertThat(attempts()).isEqualTo(3);
    }

    @Test
    void aRetryThatSucceedsGivesTheNewValue() throws Exception {
        startWithExpiredValue(example());
        bank.answerWith(exchange -> (attempts() < 3 ? DOWN : Reply.of(200, "1.5")).send(exchange));
        assertThat(rate()).isEqualTo("1.5");
    }

    @Test
    void nothingIsRetriedInTheDefaultOrder() throws Exception {
        startWithExpiredValue(example().replaceFirst("@EnableCaching\\(.*\\)", "@EnableCaching"));
        bank.answerWith(DOWN);
        assertThat(rate()).isEqualTo("1.25");
        assertThat(attempts()).isEqualTo(1);
    }

    @Test
    @EnabledIf("frameworkHasRetries")
    void theFrameworksRetriesStayOutsideTheCacheInAnyOrder() throws Exception {
        startWithExpiredValue(frameworkExample().replace("LOWEST_PRECEDENCE - 2", "HIGHEST_PRECEDENCE"));
        bank.answerWith(DOWN);
        assertThat(rate()).isEqualTo("1.25");
        assertThat(attempts()).isEqualTo(1);
    }

    @Test
    @EnabledIf("frameworkHasRetries")
    void theFrameworksRetriesComeFirstOnAnotherBean() throws Exception {
        String retrying = frameworkExample()
                .replace("@Cacheable(\"rates\")", "")
                .replace("Rates", "RetryingRates")
                .replaceFirst("@EnableCaching\\(.*\\)", "@EnableCaching @Import(RetryingRates.class)");
        startWithExpiredValue(retrying + """
                class Rates {
                    private final RetryingRates source;
                    Rates(RetryingRates source) { this.source = source; }
                    @Cacheable("rates") public BigDecimal rate(String currency) { return source.rate(currency); }
                }""");
        bank.answerWith(DOWN);
        assertThat(rate()).isEqualTo("1.25");
        assertThat(attempts()).isEqualTo(3);
    }

    static boolean frameworkHasRetries() {
        return ClassUtils.isPresent("org.springframework.resilience.annotation.Retryable", null);
    }

    private static String example() throws IOException {
        Matcher block = Pattern.compile("(?s)```java spring-retry\n(.*?)```")
                .matcher(Files.readString(Path.of("../docs/stale-if-error.md")));
        assertThat(block.find()).isTrue();
        return "import org.springframework.retry.annotation.*;\n" + block.group(1);
    }

    /** The same example with the annotations of Spring Framework 7. */
    private static String frameworkExample() throws IOException {
        return example()
                .replace("springframework.retry", "springframework.resilience")
                .replace("@EnableRetry", "@EnableResilientMethods")
                .replaceFirst("@Retryable\\(.*\\)", "@Retryable(maxRetries = 2, delay = 0)");
    }

    private void startWithExpiredValue(String source) throws Exception {
        Path file = Files.writeString(folder.resolve("Example.java"), IMPORTS + source);
        String[] options = {"-proc:none", "-parameters", "-cp", System.getProperty("java.class.path"), file.toString()};
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, options))
                .isZero();

        TestPropertyValues.of("keyspace.caches.rates.ttl=5m", "keyspace.caches.rates.stale-if-error=1h")
                .applyTo(context);
        context.setClassLoader(loader);
        context.register(KeyspaceConfiguration.class, loader.loadClass("Caching"), loader.loadClass("Rates"));
        context.registerBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get));
        context.registerBean(
                RestClient.class, () -> RestClient.create(bank.address().toString()));
        context.registerBean(
                Sleeper.class,
                () -> millis -> nanos.addAndGet(Duration.ofMillis(millis).toNanos()));
        context.refresh();

        bank.answerWith(Reply.of(200, "1.25"));
        assertThat(rate()).isEqualTo("1.25");
        nanos.addAndGet(Duration.ofMinutes(6).toNanos());
    }

    private BigDecimal rate() {
        return ReflectionTestUtils.invokeMethod(context.getBean("rates"), "rate", "EUR");
    }

    /** The requests since the one that filled the cache. */
    private int attempts() {
        return bank.requests() - 1;
    }
}
