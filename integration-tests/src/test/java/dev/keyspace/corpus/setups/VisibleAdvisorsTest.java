package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import javax.cache.annotation.CacheResult;
import org.aopalliance.aop.Advice;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.jcache.interceptor.JCacheInterceptor;

/** Libraries and tests look for Spring's interceptors among the advisors of a proxy. */
class VisibleAdvisorsTest {
    private final ApplicationContextRunner runner = new Application().with(Rates.class);

    static class Rates {
        @Cacheable("rates")
        public String rate(String currency) {
            return "1.1";
        }

        @CacheResult(cacheName = "names")
        public String name(String currency) {
            return "Euro";
        }
    }

    @ParameterizedTest
    @ValueSource(classes = {CacheInterceptor.class, JCacheInterceptor.class})
    void aProxyShowsSpringsInterceptor(Class<? extends Advice> type) {
        runner.run(context -> {
            Rates rates = context.getBean(Rates.class);
            assertThat(adviceOf(rates)).as("before any call").containsOnlyOnce(context.getBean(type));

            rates.rate("EUR");
            rates.name("EUR");
            assertThat(adviceOf(rates)).as("after calls").containsOnlyOnce(context.getBean(type));
        });
    }

    private static List<Advice> adviceOf(Object proxy) {
        return Stream.of(((Advised) proxy).getAdvisors())
                .map(Advisor::getAdvice)
                .toList();
    }
}
