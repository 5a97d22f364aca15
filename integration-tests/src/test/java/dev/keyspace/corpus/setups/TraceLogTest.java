package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;

/** Spring's trace log is how people debug caching, so it must show every hit. */
class TraceLogTest {
    private static final int HITS = 5;

    private final ApplicationContextRunner runner = new Application().with(Rates.class);

    static class Rates {
        @Cacheable("rates")
        public String rate(String currency) {
            return "1.1";
        }
    }

    @Test
    void everyHitIsLoggedWhenTraceIsOnFromTheStart() {
        try (LogRecorder log = traceLog()) {
            runner.run(context -> {
                context.getBean(Rates.class).rate("EUR");
                hit(context);
            });
            assertEveryHitIsIn(log);
        }
    }

    @Test
    void everyHitIsLoggedOnceTraceIsTurnedOn() {
        runner.run(context -> {
            hit(context);
            try (LogRecorder log = traceLog()) {
                hit(context);
                assertEveryHitIsIn(log);
            }
        });
    }

    private static LogRecorder traceLog() {
        return new LogRecorder("org.springframework.cache", Level.TRACE);
    }

    private static void hit(ApplicationContext context) {
        for (int call = 0; call < HITS; call++) {
            context.getBean(Rates.class).rate("EUR");
        }
    }

    private static void assertEveryHitIsIn(LogRecorder log) {
        assertThat(log.messages())
                .filteredOn(message -> message.startsWith("Cache entry for key 'EUR' found"))
                .hasSize(HITS);
    }
}
