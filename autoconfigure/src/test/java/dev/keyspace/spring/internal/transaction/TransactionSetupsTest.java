package dev.keyspace.spring.internal.transaction;

import static dev.keyspace.spring.internal.transaction.Shop.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Transactions together with advice order, lazy beans, listeners and Spring's own proxy. */
@Timeout(60)
class TransactionSetupsTest {
    private final ApplicationContextRunner runner = Contexts.runner()
            .withUserConfiguration(Shop.Database.class)
            .withPropertyValues("keyspace.transaction-aware=true");

    private static void inTransaction(ApplicationContext context, Runnable work) {
        TransactionTemplate template = new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
        template.executeWithoutResult(status -> work.run());
    }

    @Test
    void anEarlyEvictionIsMadeAgainByATransactionThatBeginsInsideItsMethod() {
        runner.run(context -> {
            Shop shop = context.getBean(Shop.class);
            shop.evictThenBegin(0, () -> {
                shop.plain(0);
                shop.update(0, 2);
                assertThat(elsewhere(() -> shop.plain(0))).isEqualTo(1);
            });
            assertThat(shop.plain(0)).isEqualTo(2);
        });
    }

    @Test
    void aPutOfAKeyThatChangedSinceTheTransactionBeganEvicts() {
        runner.run(context -> {
            Shop shop = context.getBean(Shop.class);
            inTransaction(
                    context,
                    () -> shop.putAfter(0, () -> {
                        int read = shop.uncached(0);
                        elsewhere(() -> shop.updateAndPut(0, 2));
                        return read;
                    }));
            assertThat(shop.plain(0)).isEqualTo(2);
        });
    }

    @Test
    void theStartOfATransactionIsKnownToItsListenersAndWithALazyManager() {
        runner.withInitializer(context ->
                        context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()))
                .run(context -> {
                    Shop shop = context.getBean(Shop.class);
                    Cache cache = Contexts.manager(context).getCache("prices");
                    inTransaction(context, () -> {
                        elsewhere(() -> shop.updateAndClear(0, 2));
                        shop.plain(0);
                        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                            @Override
                            public void afterCompletion(int status) {
                                shop.plain(1);
                            }
                        });
                    });
                    assertThat(cache.get(0)).isNull();
                    assertThat(cache.get(1)).isNull();
                    shop.plain(1);
                    assertThat(cache.get(1)).isNotNull();
                });
    }

    @Test
    void behindSpringsOwnProxyATransactionSeesItsEviction() {
        runner.withBean(BeanPostProcessor.class, () -> new BeanPostProcessor() {
                    @Override
                    public Object postProcessAfterInitialization(Object bean, String name) {
                        return bean instanceof KeyspaceCacheManager ours
                                ? new TransactionAwareCacheManagerProxy(ours)
                                : bean;
                    }
                })
                .run(context -> {
                    Shop shop = context.getBean(Shop.class);
                    shop.plain(0);
                    inTransaction(context, () -> {
                        shop.updateAndEvict(0, 2);
                        assertThat(shop.plain(0)).isEqualTo(2);
                    });
                });
    }
}
