package dev.keyspace.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Codec;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.hibernate.bank.Account;
import dev.keyspace.hibernate.bank.Memo;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.internal.endpoint.KeyspaceEndpoint;
import dev.keyspace.spring.internal.spi.KeyClasses;
import dev.keyspace.spring.internal.spi.RemoteTier;
import dev.keyspace.spring.internal.spi.SharedTier;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.persistence.EntityManagerFactory;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.hibernate.SessionFactory;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

@ExtendWith(OutputCaptureExtension.class)
class AutoConfigurationTest {
    private static final String HIBERNATE = "spring.jpa.properties.hibernate.";

    private final ApplicationContextRunner plain = new ApplicationContextRunner()
            .withUserConfiguration(Application.class)
            .withPropertyValues("spring.data.jpa.repositories.enabled=false", HIBERNATE + "hbm2ddl.auto=create-only");
    private final ApplicationContextRunner caching = plain.withUserConfiguration(Caching.class);

    @EnableAutoConfiguration
    @AutoConfigurationPackage(basePackageClasses = Account.class)
    static class Application {}

    @EnableCaching
    static class Caching {
        @Cacheable("accounts")
        public String owner(long id) {
            return "Ada";
        }
    }

    private static SessionFactory sessions(ApplicationContext context) {
        return context.getBean(EntityManagerFactory.class).unwrap(SessionFactory.class);
    }

    private static Keyspace keyspace(ApplicationContext context) {
        return context.getBean(KeyspaceCacheManager.class).keyspace();
    }

    private static void assertCaches(ApplicationContext context) {
        sessions(context).inTransaction(session -> session.persist(new Account(1)));
        assertThat(sessions(context).<String>fromSession(session -> session.find(Account.class, 1L).iban))
                .isEqualTo("DE1");
        assertThat(keyspace(context).cache("accounts").stats().hits()).isOne();
    }

    private static void assertNoWarningOfOurs(CapturedOutput output) {
        assertThat(output.getAll().lines()).noneMatch(line -> line.matches(".*WARN.*[Kk]eyspace.*"));
    }

    @Test
    void worksWithoutEnableCaching(CapturedOutput output) {
        plain.withPropertyValues(
                        "keyspace.maxmemory=1mb",
                        "keyspace.caches[dev.keyspace.*].ttl=5m",
                        "spring.jmx.enabled=true",
                        "management.endpoints.jmx.exposure.include=keyspace")
                .run(context -> {
                    assertCaches(context);
                    assertThat(keyspace(context)
                                    .cache(Memo.class.getName())
                                    .settings()
                                    .ttl())
                            .hasMinutes(5);
                    assertThat(context.getBean(MeterRegistry.class)
                                    .get("cache.gets")
                                    .tags("cache", "accounts", "result", "hit")
                                    .functionCounter()
                                    .count())
                            .isOne();
                    assertThat(context).hasSingleBean(KeyspaceEndpoint.class);
                });
        assertNoWarningOfOurs(output);
    }

    @Test
    void worksBesideAnotherProviderOfSpringsCaches(CapturedOutput output) {
        caching.withPropertyValues("spring.cache.type=simple").run(context -> {
            assertThat(context.getBean(CacheManager.class)).isInstanceOf(ConcurrentMapCacheManager.class);
            context.getBean(Caching.class).owner(1);
            assertThat(context.getBean(CacheManager.class).getCache("accounts").get(1L))
                    .isNotNull();
            assertCaches(context);
        });
        assertNoWarningOfOurs(output);
    }

    @Test
    void aRegionKeepsApartFromACacheOfItsName() {
        caching.run(context -> {
            assertThat(context.getBean(Caching.class).owner(1)).isEqualTo("Ada");
            assertCaches(context);
            sessions(context).getCache().evictAllRegions();
            assertThat(context.getBean(CacheManager.class).getCache("accounts").get(1L, String.class))
                    .isEqualTo("Ada");
        });
    }

    @Test
    void twoDatabasesKeepTheirRowsApart() {
        caching.withBean(
                        "one",
                        LocalContainerEntityManagerFactoryBean.class,
                        () -> database("one"),
                        bean -> bean.setPrimary(true))
                .withBean("two", LocalContainerEntityManagerFactoryBean.class, () -> database("two"))
                .run(context -> {
                    assertCaches(context);
                    SessionFactory other =
                            context.getBean("two", EntityManagerFactory.class).unwrap(SessionFactory.class);
                    assertThat(other.getSessionFactoryOptions().isSecondLevelCacheEnabled())
                            .isTrue();
                    assertThat(other.<Account>fromSession(session -> session.find(Account.class, 1L)))
                            .isNull();
                });
    }

    private static LocalContainerEntityManagerFactoryBean database(String name) {
        LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(new DriverManagerDataSource("jdbc:h2:mem:" + name + ";DB_CLOSE_DELAY=-1"));
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setPackagesToScan(Account.class.getPackageName());
        factory.setJpaPropertyMap(Map.of("hibernate.hbm2ddl.auto", "create-drop"));
        return factory;
    }

    @Test
    void settingsForMethodsDoNotApplyToRegions(@TempDir Path folder, CapturedOutput output) {
        AtomicLong nanos = new AtomicLong();
        caching.withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get))
                .withPropertyValues(
                        "keyspace.defaults.store=serialized",
                        "keyspace.defaults.ttl=1m",
                        "keyspace.defaults.refresh-after=1s",
                        "keyspace.defaults.stale-if-error=1h",
                        "keyspace.transaction-aware=true",
                        "keyspace.snapshot.file=" + folder.resolve("snapshot"))
                .run(context -> {
                    assertCaches(context);
                    assertThat(keyspace(context)
                                    .snapshot(folder.resolve("other"), name -> true)
                                    .save())
                            .matches(result -> result.entries() == 0 && result.skipped() == 0);
                    nanos.addAndGet(Duration.ofSeconds(30).toNanos());
                    assertThat(sessions(context).getCache().containsEntity(Account.class, 1L))
                            .isTrue();
                    nanos.addAndGet(Duration.ofSeconds(31).toNanos());
                    sessions(context).inSession(session -> session.find(Account.class, 1L));
                    assertThat(keyspace(context).cache("accounts").stats())
                            .matches(stats -> stats.hits() == 1 && stats.staleServed() == 0 && stats.puts() == 2);
                });
        assertNoWarningOfOurs(output);
    }

    @Test
    void aSharedSettingThatCoversARegionIsWarnedOf(CapturedOutput output) {
        caching.withBean(SharedTier.class, UnconnectedTier::new)
                .withPropertyValues("keyspace.caches[acc*].shared=invalidate")
                .run(AutoConfigurationTest::assertCaches);
        assertThat(output.getAll())
                .containsOnlyOnce("does not apply to Hibernate's region")
                .contains("shared: invalidate does not apply to Hibernate's region 'accounts'");
    }

    private static final class UnconnectedTier implements SharedTier {
        @Override
        public void attach(KeyClasses keyClasses, Codec codec) {}

        @Override
        public RemoteTier share(KeyspaceCache<Object, Object> local, boolean withValues) {
            return (RemoteTier) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {RemoteTier.class}, (self, method, arguments) -> {
                        throw new AssertionError("A region has used the shared tier");
                    });
        }

        @Override
        public void evictTags(List<String> tags, Runnable here, boolean reactive) {
            here.run();
        }
    }

    @Test
    void regionsCauseNoWarningsAboutOtherProvidersOrSimilarNames(CapturedOutput output) {
        caching.withPropertyValues(
                        "spring.cache.infinispan.config=infinispan.xml",
                        "keyspace.caches.accounts.ttl=1m",
                        "keyspace.caches.holders.ttl=1m",
                        HIBERNATE + "cache.use_query_cache=true",
                        HIBERNATE + "classcache." + Memo.class.getName() + "=read-write,holder")
                .run(context -> assertThat(keyspace(context).caches())
                        .extracting(KeyspaceCache::name)
                        .contains("holder", "holders", "default-query-results-region"));
        assertNoWarningOfOurs(output);
    }

    @Test
    void hibernatesOwnJCacheFileIsWarnedOf(CapturedOutput output) {
        plain.withPropertyValues(HIBERNATE + "javax.cache.uri=ehcache.xml").run(AutoConfigurationTest::assertCaches);
        assertThat(output).contains("hibernate.javax.cache.uri has no effect on Keyspace");
    }

    @Test
    void theTransactionalStrategyStopsStartUp() {
        plain.withPropertyValues(HIBERNATE + "classcache." + Memo.class.getName() + "=transactional")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasStackTraceContaining("'transactional' of " + Memo.class.getName()));
    }

    @ParameterizedTest
    @CsvSource({
        HIBERNATE + "cache.region.factory_class=jcache, JCacheRegionFactory",
        HIBERNATE + "cache.use_second_level_cache=false, NoCachingRegionFactory",
        "keyspace.enabled=false, JCacheRegionFactory",
        "spring.cache.type=none, NoCachingRegionFactory"
    })
    void standsBack(String property, String regionFactory) {
        plain.withPropertyValues(property).run(context -> {
            assertThat(context).doesNotHaveBean(KeyspaceCacheManager.class);
            assertThat(regionFactoryOf(context)).isEqualTo(regionFactory);
        });
    }

    @ParameterizedTest
    @CsvSource({
        "region.factory_class, jcache, JCacheRegionFactory",
        "use_second_level_cache, false, NoCachingRegionFactory",
        "use_second_level_cache, true, KeyspaceRegionFactory"
    })
    void persistenceXmlHasItsSay(
            String property, String value, String regionFactory, @TempDir Path folder, CapturedOutput output)
            throws IOException {
        Path file = Files.writeString(folder.resolve("persistence.xml"), """
                <persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
                  <persistence-unit name="bank">
                    <class>%s</class>
                    <exclude-unlisted-classes/>
                    <properties>
                      <property name="hibernate.cache.%s" value="%s"/>
                      <property name="hibernate.javax.cache.uri" value="%s"/>
                    </properties>
                  </persistence-unit>
                </persistence>
                """.formatted(
                Memo.class.getName(), property, value, emptyEhcacheFile(folder).toUri()));
        plain.withBean(LocalContainerEntityManagerFactoryBean.class, () -> {
                    LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
                    factory.setDataSource(new DriverManagerDataSource("jdbc:h2:mem:"));
                    factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
                    factory.setPersistenceXmlLocation(file.toUri().toString());
                    return factory;
                })
                .run(context -> assertThat(regionFactoryOf(context)).isEqualTo(regionFactory));
        assertThat(output.getAll().contains("has no effect on Keyspace"))
                .isEqualTo(regionFactory.startsWith("Keyspace"));
    }

    private static Path emptyEhcacheFile(Path folder) throws IOException {
        return Files.writeString(folder.resolve("ehcache.xml"), "<config xmlns='http://www.ehcache.org/v3'/>");
    }

    private static String regionFactoryOf(ApplicationContext context) {
        return sessions(context)
                .unwrap(SessionFactoryImplementor.class)
                .getCache()
                .getRegionFactory()
                .getClass()
                .getSimpleName();
    }
}
