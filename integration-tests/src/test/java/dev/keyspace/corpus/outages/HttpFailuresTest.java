package dev.keyspace.corpus.outages;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchRuntimeException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.keyspace.corpus.outages.Bank.Reply;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.http.HttpMethod;

/** The table of failures in docs/stale-if-error.md, checked with the exceptions that real clients throw. */
class HttpFailuresTest {
    private static final BigDecimal EXPIRED = new BigDecimal("1.25");
    private static final AtomicLong NANOS = new AtomicLong();

    private static AnnotationConfigApplicationContext context;
    private Bank bank;

    /** When an expired value is served in place of a failure. */
    enum Covered {
        NEVER,
        IF_NAMED,
        BY_DEFAULT
    }

    @EnableCaching
    static class Rates {
        @Cacheable(cacheNames = "outages", key = "#p0")
        public BigDecimal coveringOutages(UUID key, Supplier<BigDecimal> source) {
            return source.get();
        }

        @Cacheable(cacheNames = "exceptions", key = "#p0")
        public BigDecimal coveringExceptions(UUID key, Supplier<BigDecimal> source) {
            return source.get();
        }
    }

    @BeforeAll
    static void startApplication() {
        context = new AnnotationConfigApplicationContext();
        TestPropertyValues.of(
                        "keyspace.defaults.ttl=5m",
                        "keyspace.defaults.stale-if-error=1h",
                        "keyspace.caches.exceptions.stale-on=java.lang.Exception")
                .applyTo(context);
        context.register(KeyspaceConfiguration.class, Rates.class);
        context.registerBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(NANOS::get));
        context.refresh();
    }

    @AfterAll
    static void stopApplication() {
        context.close();
    }

    @BeforeEach
    void startBank() throws IOException {
        bank = new Bank();
    }

    @AfterEach
    void stopBank() throws IOException {
        bank.close();
    }

    /** A POST is there because HttpURLConnection treats a 401 differently once it has streamed a body. */
    static List<Arguments> statuses() {
        List<Arguments> cases = new ArrayList<>();
        for (Client client : Client.values()) {
            for (HttpMethod method : List.of(HttpMethod.GET, HttpMethod.POST)) {
                for (boolean retryAfter : List.of(false, true)) {
                    cases.add(arguments(client, method, 401, retryAfter, Covered.NEVER));
                    cases.add(arguments(client, method, 403, retryAfter, Covered.NEVER));
                    cases.add(arguments(client, method, 404, retryAfter, Covered.IF_NAMED));
                    cases.add(arguments(client, method, 429, retryAfter, Covered.IF_NAMED));
                    cases.add(arguments(client, method, 500, retryAfter, Covered.BY_DEFAULT));
                    cases.add(arguments(client, method, 503, retryAfter, Covered.BY_DEFAULT));
                }
            }
        }
        return cases;
    }

    @ParameterizedTest(name = "{0} {1} {2}, Retry-After: {3}")
    @MethodSource("statuses")
    void theStatusDecides(Client client, HttpMethod method, int status, boolean retryAfter, Covered expected) {
        Reply reply = Reply.of(status, "{}");
        bank.answerWith(retryAfter ? reply.withHeader("Retry-After", "1") : reply);
        RuntimeException failure = catchRuntimeException(() -> client.call(method, bank.address(), Client.PATIENT));
        assertThat(bank.requests()).isEqualTo(1);
        assertCovered(failure, expected);
        assertCovered(new IllegalStateException("The application wrapped it", failure), expected);
    }

    @ParameterizedTest
    @EnumSource
    void aForbiddenReplyWhoseBodyCannotBeReadIsNeverCovered(Client client) {
        bank.answerWith(exchange -> {
            exchange.sendResponseHeaders(403, 0);
            exchange.getResponseBody().write('{');
            exchange.getResponseBody().flush();
            throw new IOException("The server drops the connection");
        });
        assertCovered(
                catchRuntimeException(() -> client.call(HttpMethod.GET, bank.address(), Client.PATIENT)),
                Covered.NEVER);
    }

    @ParameterizedTest
    @EnumSource
    void aRefusedConnectionIsAnOutage(Client client) {
        assertCovered(
                catchRuntimeException(() -> client.call(HttpMethod.GET, bank.refusingAddress(), Client.PATIENT)),
                Covered.BY_DEFAULT);
    }

    @ParameterizedTest
    @EnumSource
    void aTimeOutIsAnOutage(Client client) {
        bank.answerWith(Reply.SILENCE);
        assertCovered(
                catchRuntimeException(() -> client.call(HttpMethod.GET, bank.address(), Duration.ofMillis(20))),
                Covered.BY_DEFAULT);
    }

    @ParameterizedTest
    @EnumSource
    void anUnparsableBodyIsNoOutage(Client client) {
        bank.answerWith(Reply.of(200, "1.5"));
        assertThat(client.call(HttpMethod.GET, bank.address(), Client.PATIENT)).isEqualTo("1.5");
        bank.answerWith(Reply.of(200, "<html>"));
        assertCovered(
                catchRuntimeException(() -> client.call(HttpMethod.GET, bank.address(), Client.PATIENT)),
                Covered.IF_NAMED);
    }

    /** Spring's clients return null for an empty body. */
    @ParameterizedTest
    @EnumSource(names = {"FEIGN", "JAX_RS"})
    void anEmptyBodyIsNoOutage(Client client) {
        bank.answerWith(Reply.of(200, ""));
        assertCovered(
                catchRuntimeException(() -> client.call(HttpMethod.GET, bank.address(), Client.PATIENT)),
                Covered.IF_NAMED);
    }

    @Test
    void anOpenCircuitIsAnOutage() {
        CircuitBreaker breaker = CircuitBreaker.ofDefaults("bank");
        breaker.transitionToOpenState();
        RuntimeException failure = catchRuntimeException(() -> breaker.executeSupplier(() -> BigDecimal.ONE));
        assertThat(failure).isInstanceOf(CallNotPermittedException.class);
        assertCovered(failure, Covered.BY_DEFAULT);
    }

    private static void assertCovered(RuntimeException failure, Covered expected) {
        assertThat(failure).isNotNull();
        Rates rates = context.getBean(Rates.class);
        assertThat(List.of(outcome(rates::coveringOutages, failure), outcome(rates::coveringExceptions, failure)))
                .as(
                        "by default, and with stale-on: java.lang.Exception, after %s caused by %s",
                        failure, failure.getCause())
                .containsExactly(
                        expected == Covered.BY_DEFAULT ? EXPIRED : failure,
                        expected == Covered.NEVER ? failure : EXPIRED);
    }

    /** What the caller gets, a value or an exception, when the method fails for a key whose value has expired. */
    private static Object outcome(BiFunction<UUID, Supplier<BigDecimal>, BigDecimal> method, RuntimeException failure) {
        UUID key = UUID.randomUUID();
        method.apply(key, () -> EXPIRED);
        NANOS.addAndGet(Duration.ofMinutes(6).toNanos());
        try {
            return method.apply(key, () -> {
                throw failure;
            });
        } catch (RuntimeException thrown) {
            return thrown;
        }
    }
}
