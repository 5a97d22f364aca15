package dev.keyspace.corpus.docs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.keyspace.RemovalListener;
import dev.keyspace.corpus.docs.Surroundings.Catalogue;
import dev.keyspace.corpus.docs.Surroundings.Customer;
import dev.keyspace.corpus.docs.Surroundings.Database;
import dev.keyspace.corpus.docs.Surroundings.Product;
import dev.keyspace.spring.KeyspaceCacheManager;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.DefaultApplicationArguments;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.support.TransactionTemplate;

/** Runs each recipe of docs/recipes.md, and checks what the page says about it. */
class RecipesTest {
    private static final long MB = 1024 * 1024;

    private final Page page = Page.named("docs/recipes.md");

    private ExampleApplication recipe(String anchor) {
        return new ExampleApplication(page.sections(anchor));
    }

    @Test
    void everyRecipeIsRunHere() {
        String source =
                Page.textOf(Path.of("src/test/java", getClass().getName().replace('.', '/') + ".java"));
        assertThat(page.blocks())
                .allSatisfy(block -> assertThat(source.contains("(\"" + block.section() + "\")"))
                        .as("a test of the recipe %s", block.section())
                        .isTrue());
    }

    @Test
    void aPriceIsLoadedAgainAfterThirtySeconds() {
        recipe("a-ttl-for-one-method")
                .with(runner -> runner.withPropertyValues("keyspace.defaults.ttl=1h"))
                .run(shop -> assertReloadsBetween(shop, Duration.ofSeconds(29), Duration.ofSeconds(31), "price", 7L));
    }

    @Test
    void aTokenIsKeptUntilAMinuteBeforeItsExpiry() {
        // The expiry is on the wall clock, so the time that the call takes comes off the TTL.
        Duration kept = Database.TOKEN_LIFE.minusMinutes(1);
        recipe("a-token-until-it-expires")
                .run(shop -> assertReloadsBetween(shop, kept.minusSeconds(50), kept.plusSeconds(1), "token", "shop"));
    }

    @Test
    void aCodeWorksOnce() {
        recipe("one-time-codes").run(shop -> {
            String code = shop.call("issue", "ann");
            assertThat(shop.<Boolean>call("redeem", "ann", "wrong")).isFalse();
            assertThat(shop.<Boolean>call("redeem", "ann", code)).isTrue();
            assertThat(shop.<Boolean>call("redeem", "ann", code)).isFalse();
        });
    }

    @Test
    void aCodeExpiresAfterFiveMinutes() {
        recipe("one-time-codes").run(shop -> {
            String code = shop.call("issue", "ann");
            shop.pass(Duration.ofSeconds(301));
            assertThat(shop.<Boolean>call("redeem", "ann", code)).isFalse();
        });
    }

    @Test
    void otherCachesCannotPushACodeOut() {
        recipe("one-time-codes")
                .with(runner -> runner.withPropertyValues("keyspace.maxmemory=10mb", "keyspace.policy=allkeys-lru"))
                .run(shop -> {
                    String code = shop.call("issue", "ann");
                    for (int key = 0; key < 300; key++) {
                        shop.cache("images").put(key, new byte[100_000]);
                    }
                    assertThat(shop.<Boolean>call("redeem", "ann", code)).isTrue();
                });
    }

    @Test
    void onlyTheForgottenUsersEntriesAreEvicted() {
        recipe("evicting-all-of-one-users-entries").run(shop -> {
            shop.call("orders", "ann", 1);
            shop.call("orders", "ann", 2);
            shop.call("orders", "bob", 1);
            shop.call("forget", "ann");
            assertThat(shop.cache("orders").stats().keys()).isEqualTo(1);
            shop.call("orders", "bob", 1);
            assertThat(shop.queries()).isEqualTo(3);
        });
    }

    @Test
    void eachTenantHasItsOwnCappedCache() {
        recipe("a-cache-for-each-tenant").run(shop -> {
            for (String tenant : new String[] {"acme", "other", "acme", "other"}) {
                assertThat(shop.<Product>call("product", tenant, 7L)).isEqualTo(new Product(7, tenant));
            }
            assertThat(shop.queries()).isEqualTo(2);
            assertThat(shop.cache("products-acme").settings().maxmemory()).isEqualTo(64 * MB);
            assertThat(shop.cache("products-other").settings().maxmemory()).isEqualTo(16 * MB);
        });
    }

    @Test
    void aCachedEntityChangesOnlyWithACommit() {
        recipe("jpa-entities")
                .with(runner -> runner.withUserConfiguration(Jpa.class))
                .run(shop -> {
                    TransactionTemplate transaction = new TransactionTemplate(shop.bean(JpaTransactionManager.class));
                    Customer ann = new Customer();
                    ann.setName("Ann");
                    transaction.executeWithoutResult(
                            status -> shop.bean(EntityManager.class).persist(ann));

                    shop.<Customer>call("customer", ann.id).setName("changed after the miss");
                    shop.<Customer>call("customer", ann.id).setName("changed after a hit");
                    transaction.executeWithoutResult(status -> {
                        shop.call("rename", ann.id, "rolled back");
                        status.setRollbackOnly();
                    });
                    assertThat(shop.<Customer>call("customer", ann.id).name).isEqualTo("Ann");
                    assertThat(shop.cache("customers").stats().misses()).isEqualTo(1);

                    shop.call("rename", ann.id, "Anna");
                    assertThat(shop.<Customer>call("customer", ann.id).name).isEqualTo("Anna");
                });
    }

    @Test
    void anExpiredRateIsServedForAnHourOfAnOutage() {
        recipe("surviving-an-outage").run(shop -> {
            BigDecimal rate = shop.call("rate", "EUR");
            shop.bean(Database.class).takeDown();
            shop.pass(Duration.ofMinutes(64));
            assertThat(shop.<BigDecimal>call("rate", "EUR")).isEqualTo(rate);
            shop.pass(Duration.ofMinutes(2));
            assertThatThrownBy(() -> shop.call("rate", "EUR")).isInstanceOf(DataAccessResourceFailureException.class);
        });
    }

    @Test
    void theWarmUpCachesTheBestSellers() {
        recipe("warming-up").with(runner -> runner.withBean(Catalogue.class)).run(shop -> {
            shop.bean(ApplicationRunner.class).run(new DefaultApplicationArguments());
            assertThat(shop.bean(Database.class).bestSellers()).allMatch(shop.cache("products")::containsKey);
        });
    }

    @Test
    void aSaleEvictsTheEntryOnAnotherInstance() throws IOException {
        CountDownLatch dropped = new CountDownLatch(1);
        RemovalListener listener = (cache, key, value, cause) -> dropped.countDown();
        try (LocalRedis redis = new LocalRedis()) {
            ExampleApplication first = recipe("several-instances").with(redis::connect);
            ExampleApplication second = recipe("several-instances")
                    .with(redis::connect)
                    .with(runner -> runner.withBean(RemovalListener.class, () -> listener));
            first.run(seller -> second.run(reader -> {
                reader.call("stock", 7L);
                seller.call("sell", 7L);
                assertThat(dropped.await(1, TimeUnit.MINUTES)).isTrue();
                reader.call("stock", 7L);
                assertThat(reader.queries()).isEqualTo(2);
            }));
        }
    }

    @Test
    void aPercentageIsOfTheMaximumHeap() {
        recipe("choosing-maxmemory-in-a-container")
                .run(shop -> assertThat(shop.bean(KeyspaceCacheManager.class)
                                .keyspace()
                                .settings()
                                .maxmemory())
                        .isCloseTo(Runtime.getRuntime().maxMemory() / 4, withinPercentage(1)));
    }

    @Test
    void theExampleTestPasses() throws Exception {
        Class<?> type = JavaExamples.classOf(page.sections("testing").get(0));
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(JavaExamples.loader());
        try {
            TestContextManager spring = new TestContextManager(type);
            Object test = BeanUtils.instantiateClass(type);
            spring.prepareTestInstance(test);
            try {
                ReflectionTestUtils.invokeMethod(test, "reloadsAfterTheTtl");
            } finally {
                spring.getTestContext().markApplicationContextDirty(null);
            }
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }
    }

    private static void assertReloadsBetween(
            ExampleApplication shop, Duration stillCached, Duration reloaded, String method, Object argument) {
        shop.call(method, argument);
        shop.pass(stillCached);
        shop.call(method, argument);
        assertThat(shop.queries()).isEqualTo(1);
        shop.pass(reloaded.minus(stillCached));
        shop.call(method, argument);
        assertThat(shop.queries()).isEqualTo(2);
    }

    @Configuration(proxyBeanMethods = false)
    @EnableTransactionManagement
    static class Jpa {
        @Bean
        EmbeddedDatabase dataSource() {
            return new EmbeddedDatabaseBuilder()
                    .setType(EmbeddedDatabaseType.H2)
                    .generateUniqueName(true)
                    .build();
        }

        @Bean
        LocalContainerEntityManagerFactoryBean entityManagerFactory(EmbeddedDatabase dataSource) {
            HibernateJpaVendorAdapter hibernate = new HibernateJpaVendorAdapter();
            hibernate.setGenerateDdl(true);
            LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(dataSource);
            factory.setJpaVendorAdapter(hibernate);
            factory.setManagedTypes(PersistenceManagedTypes.of(Customer.class.getName()));
            factory.getJpaPropertyMap().put("hibernate.cache.use_second_level_cache", false);
            return factory;
        }

        @Bean
        @Primary
        EntityManager entityManager(EntityManagerFactory factory) {
            return SharedEntityManagerCreator.createSharedEntityManager(factory);
        }

        @Bean
        JpaTransactionManager transactionManager(EntityManagerFactory factory) {
            return new JpaTransactionManager(factory);
        }
    }
}
