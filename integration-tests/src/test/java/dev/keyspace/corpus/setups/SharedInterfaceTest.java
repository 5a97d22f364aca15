package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheableAll;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.support.AopUtils;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;

/** Two beans behind JDK proxies implement one interface, with different cache annotations. */
class SharedInterfaceTest {
    private final Application application = new Application();
    private final ApplicationContextRunner runner = application
            .with()
            .withBean("retail", Retail.class)
            .withBean("trade", Trade.class)
            .withPropertyValues(
                    "keyspace.defaults.ttl=1h",
                    "keyspace.caches.retail.refresh-after=1m",
                    "keyspace.caches.trade.refresh-after=1m");

    interface Prices {
        String price(String id);

        String name(String id);

        Map<String, String> prices(List<String> ids);

        void reprice();
    }

    static class Retail implements Prices {
        private final AtomicInteger loads = new AtomicInteger();

        @Override
        @Cacheable(value = "retail", sync = true)
        @CacheTags("'retail'")
        public String price(String id) {
            return "retail " + loads.incrementAndGet();
        }

        @Override
        @Cacheable(value = "names", key = "'retail:' + #id")
        public String name(String id) {
            return "retail " + id;
        }

        @Override
        @CacheableAll("retail")
        public Map<String, String> prices(List<String> ids) {
            return Map.of(ids.get(0), price(ids.get(0)));
        }

        @Override
        @CacheEvictTags("'retail'")
        public void reprice() {}
    }

    static class Trade implements Prices {
        private final AtomicInteger loads = new AtomicInteger();

        @Override
        @Cacheable("trade")
        @CacheTags("'trade'")
        public String price(String id) {
            return "trade " + loads.incrementAndGet();
        }

        @Override
        @Cacheable(value = "names", key = "'trade:' + #id")
        public String name(String id) {
            return "trade " + id;
        }

        @Override
        public Map<String, String> prices(List<String> ids) {
            return Map.of(ids.get(0), price(ids.get(0)));
        }

        @Override
        @CacheEvictTags("'trade'")
        public void reprice() {}
    }

    @ParameterizedTest
    @ValueSource(strings = {"retail", "trade"})
    void eachBeanHasItsOwnTags(String evicted) {
        runner.run(context -> {
            prices(context, "retail").price("tea");
            prices(context, "trade").price("tea");

            prices(context, evicted).reprice();

            assertThat(Stream.of("retail", "trade")
                            .filter(name ->
                                    Application.nativeCache(context, name).get("tea") == null))
                    .as("the caches that have lost their entry")
                    .containsExactly(evicted);
        });
    }

    @Test
    void eachBeanHasItsOwnKey() {
        runner.run(context -> {
            // The first hit of a method may take another path than the later ones.
            for (int call = 0; call < 3; call++) {
                assertThat(prices(context, "retail").name("tea")).isEqualTo("retail tea");
                assertThat(prices(context, "trade").name("tea")).isEqualTo("trade tea");
            }
        });
    }

    @Test
    void onlyTheBeanWithSyncRefreshesInTheBackground() {
        runner.run(context -> {
            Prices retail = prices(context, "retail");
            Prices trade = prices(context, "trade");
            retail.price("tea");
            trade.price("tea");
            application.pass(Duration.ofMinutes(2));

            assertThat(trade.price("tea")).isEqualTo("trade 2");
            assertThat(retail.price("tea")).isEqualTo("retail 1");
            application.finishBackgroundRefresh();
            assertThat(retail.price("tea")).isEqualTo("retail 2");
        });
    }

    @Test
    void onlyTheBeanWithCacheableAllCachesItsBulkMethod() {
        runner.run(context -> {
            Prices retail = prices(context, "retail");
            Prices trade = prices(context, "trade");
            retail.prices(List.of("tea"));
            trade.prices(List.of("tea"));

            assertThat(retail.prices(List.of("tea"))).containsExactly(entry("tea", "retail 1"));
            assertThat(trade.prices(List.of("tea"))).containsExactly(entry("tea", "trade 2"));
        });
    }

    private static Prices prices(ApplicationContext context, String name) {
        Prices bean = context.getBean(name, Prices.class);
        assertThat(AopUtils.isJdkDynamicProxy(bean)).as("a JDK proxy").isTrue();
        return bean;
    }
}
