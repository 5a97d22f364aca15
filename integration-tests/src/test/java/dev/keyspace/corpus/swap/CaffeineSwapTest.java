package dev.keyspace.corpus.swap;

import static dev.keyspace.corpus.swap.SwappedApplication.expiry;
import static dev.keyspace.corpus.swap.SwappedApplication.lines;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.keyspace.spring.CacheTtl;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.aopalliance.intercept.MethodInterceptor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;

/** Applications from whose properties or beans Boot made a {@code CaffeineCacheManager}. */
@ExtendWith(OutputCaptureExtension.class)
class CaffeineSwapTest {
    private final SwappedApplication application = new SwappedApplication();
    private final ApplicationContextRunner hourly = with(Caffeine.newBuilder().expireAfterWrite(Duration.ofHours(1)));
    private final ApplicationContextRunner unreadable =
            with(Caffeine.newBuilder().expireAfter(Expiry.creating((key, value) -> Duration.ofMinutes(1))));

    private ApplicationContextRunner with(Caffeine<?, ?> builder) {
        return application.runner().withBean("builder", Caffeine.class, () -> builder);
    }

    @Test
    void entriesExpireWhenTheBuilderSaid(CapturedOutput output) {
        hourly.run(context -> assertThat(application.usersAround(context, Duration.ofHours(1)))
                .containsExactly(1, 1, 2));
        assertThat(lines(output, "took over"))
                .singleElement()
                .asString()
                .contains("from the Caffeine bean 'builder': defaults {ttl: 1h}");
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void thePropertyComesBeforeASpecWhichComesBeforeABuilder() {
        ApplicationContextRunner both =
                hourly.withBean(CaffeineSpec.class, () -> CaffeineSpec.parse("expireAfterAccess=2h"));
        both.run(context -> assertThat(expiry(context, "users")).isEqualTo("PT0S/PT2H"));
        both.withPropertyValues("spring.cache.caffeine.spec=expireAfterWrite=3h")
                .run(context -> assertThat(expiry(context, "users")).isEqualTo("PT3H/PT0S"));
    }

    @Test
    void ourPropertiesWin() {
        hourly.withPropertyValues("keyspace.defaults.ttl=2h", "keyspace.caches.users.ttl=0")
                .run(context -> {
                    assertThat(expiry(context, "prices")).isEqualTo("PT2H/PT0S");
                    assertThat(expiry(context, "users")).isEqualTo("PT0S/PT0S");
                });
    }

    @ParameterizedTest
    @CsvSource({"maximumSize=0", "maximumWeight=0", "expireAfterWrite=0s", "expireAfterAccess=0s"})
    void zeroMeansThatNothingIsCached(String spec, CapturedOutput output) {
        for (ApplicationContextRunner runner : List.of(
                with(Caffeine.from(spec)),
                application.runner().withPropertyValues("spring.cache.caffeine.spec=" + spec))) {
            runner.run(context -> {
                SwappedApplication.Shop shop = context.getBean(SwappedApplication.Shop.class);
                assertThat(List.of(shop.user(), shop.user())).containsExactly(1, 2);
            });
        }
        assertThat(lines(output, "defaults {enabled: false}")).hasSize(2);
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void anExpiryThatCannotBeReadNamesTheCachesWithoutOne(CapturedOutput output) {
        unreadable.run(context -> assertThat(expiry(context, "users")).isEqualTo("PT0S/PT0S"));
        assertThat(lines(output, "WARN"))
                .singleElement()
                .asString()
                .contains(
                        "from the Caffeine bean 'builder', so these caches now have none: 'prices', 'users'.",
                        "keyspace.caches: {\"[prices]\": {ttl: <its expiry>}, \"[users]\": {ttl: <its expiry>}}");
    }

    @ParameterizedTest
    @CsvSource({
        "users.ttl=1m",
        "users.max-idle=1m",
        "users.ttl=0",
        "users.enabled=false",
        "[use*].ttl=1m",
        "[use*].ttl=0"
    })
    void aCacheWhoseExpiryIsSetHasLostNone(String setting, CapturedOutput output) {
        unreadable
                .withPropertyValues("keyspace.caches." + setting)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(lines(output, "WARN")).singleElement().asString().contains("now have none: 'prices'.");
    }

    @Test
    void aCacheThatJavaGivesATtlHasLostNone(CapturedOutput output) {
        unreadable
                .withBean(
                        KeyspaceCustomizer.class,
                        () -> builder -> builder.cache("users", cache -> cache.withTtl(Duration.ofMinutes(1))))
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(lines(output, "now have none")).singleElement().asString().contains("none: 'prices'.");
    }

    static class Timed {
        @Cacheable({"tokens", "users"})
        @CacheTtl("1m")
        public int token() {
            return 1;
        }
    }

    @Test
    void aCacheWhoseMethodsAllHaveATtlHasLostNone(CapturedOutput output) {
        unreadable.withBean(Timed.class).run(context -> assertThat(context).hasNotFailed());
        assertThat(lines(output, "WARN")).singleElement().asString().contains("now have none: 'prices', 'users'.");
    }

    static class Inherited {
        @Cacheable("inherited")
        public int one() {
            return 1;
        }
    }

    @CacheTtl("1m")
    static class TimedClass extends Inherited {
        @CacheableAll("bulk")
        public Map<Long, String> all(List<Long> ids) {
            return Map.of();
        }
    }

    @Test
    void aTtlCountsOnInheritedAndBulkMethods(CapturedOutput output) {
        unreadable.withBean(TimedClass.class).run(context -> assertThat(context).hasNotFailed());
        assertThat(lines(output, "WARN")).singleElement().asString().contains("now have none: 'prices', 'users'.");
    }

    interface Accounts {
        @Cacheable("byLogin")
        String byLogin(String login);

        @Cacheable("byMail")
        String byMail(String mail);

        @Cacheable("byToken")
        @CacheTtl("1m")
        String byToken(String token);
    }

    /** Makes its bean as Spring Data makes a repository. */
    static class AccountsFactory implements FactoryBean<Accounts> {
        @Override
        public Accounts getObject() {
            return ProxyFactory.getProxy(Accounts.class, (MethodInterceptor) call -> "ann");
        }

        @Override
        public Class<?> getObjectType() {
            return Accounts.class;
        }
    }

    record Login(Accounts accounts) {}

    @Test
    void theCachesOfARepositoryAreNamedAtStartUp(CapturedOutput output) {
        unreadable
                .withBean(AccountsFactory.class)
                .withBean(Login.class)
                .run(context ->
                        assertThat(context.getBean(Accounts.class).byToken("t")).isEqualTo("ann"));
        assertThat(lines(output, "WARN"))
                .singleElement()
                .asString()
                .contains("now have none: 'byLogin', 'byMail', 'prices', 'users'.");
    }

    @Test
    void cachesThatCodeMakesLaterGiveOneMoreWarning(CapturedOutput output) {
        unreadable.run(
                context -> List.of("tenant\n1", "tenant-2").forEach(context.getBean(CacheManager.class)::getCache));
        assertThat(lines(output, "WARN")).hasSize(2).last().asString().contains("none: 'tenant\\u000a1'.");
    }

    @Test
    void twoBuildersDoNotStopStartUp(CapturedOutput output) {
        hourly.withBean("other", Caffeine.class, Caffeine::newBuilder)
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(output).contains("cannot read an expiry from the Caffeine beans 'builder', 'other'");
    }

    @Configuration(proxyBeanMethods = false)
    @Import(KeyspaceConfiguration.class)
    static class Beside {
        @Bean
        @Primary
        CacheManager theirs() {
            return new CaffeineCacheManager();
        }
    }

    @Test
    void nothingIsTakenFromAProviderThatStillHasItsManager(CapturedOutput output) {
        hourly.withUserConfiguration(Beside.class)
                .run(context -> assertThat(expiry(context, "users")).isEqualTo("PT0S/PT0S"));
        assertThat(output).doesNotContain("took over", "builder");
    }
}
