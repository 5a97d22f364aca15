package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.ApplicationContext;

/** A cached method whose proxy Keyspace cannot add its advice to. */
class UnwiredMethodTest {
    private final LogRecorder warnings = LogRecorder.ofKeyspaceWarnings();
    private final ApplicationContextRunner runner = new Application()
            .with()
            .withPropertyValues("keyspace.defaults.ttl=1h", "keyspace.defaults.refresh-after=1m");

    static class Rates {
        private final AtomicInteger loads = new AtomicInteger();

        @Cacheable("rates")
        public int exchangeRate(String currency) {
            return loads.incrementAndGet();
        }

        @Cacheable("interest")
        public int interestRate(String currency) {
            return loads.incrementAndGet();
        }
    }

    @AfterEach
    void stopRecording() {
        warnings.close();
    }

    @Test
    void oneWarningNamesTheMethod() {
        runner.run(context -> {
            Rates rates = frozenProxy(context);
            Stream.of("EUR", "EUR", "USD").forEach(rates::exchangeRate);

            assertThat(warnings.messages()).singleElement().asString().contains("Rates", "exchangeRate");
        });
    }

    @Test
    void eachMethodGetsItsOwnWarning() {
        runner.run(context -> {
            Rates rates = frozenProxy(context);
            rates.exchangeRate("EUR");
            rates.interestRate("EUR");

            assertThat(warnings.messages())
                    .satisfiesExactlyInAnyOrder(
                            warning -> assertThat(warning).contains("exchangeRate"),
                            warning -> assertThat(warning).contains("interestRate"));
        });
    }

    @Test
    void theMethodIsStillCached() {
        runner.run(context -> {
            Rates rates = frozenProxy(context);

            assertThat(Stream.of("EUR", "EUR", "USD").map(rates::exchangeRate)).containsExactly(1, 1, 2);
        });
    }

    @Test
    void anOrdinaryBeanGetsNoWarning() {
        runner.withBean(Rates.class).run(context -> {
            Stream.of("EUR", "EUR", "USD").forEach(context.getBean(Rates.class)::exchangeRate);

            assertThat(warnings.messages()).isEmpty();
        });
    }

    private static Rates frozenProxy(ApplicationContext context) {
        ProxyFactory factory = new ProxyFactory(new Rates());
        factory.addAdvice(context.getBean(CacheInterceptor.class));
        factory.setFrozen(true);
        return (Rates) factory.getProxy();
    }
}
