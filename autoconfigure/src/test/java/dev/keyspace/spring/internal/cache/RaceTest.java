package dev.keyspace.spring.internal.cache;

import static dev.keyspace.spring.internal.transaction.Shop.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Keyspace;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.ContractTest;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.internal.transaction.Shop;
import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** A fill that a change has overtaken is not stored, without transactions and whatever wraps the caches. */
@Timeout(60)
class RaceTest {
    private static ApplicationContextRunner runner() {
        return Contexts.runner().withUserConfiguration(Shop.Database.class);
    }

    private static void assertThatNoOldValueStays(Shop shop, Shop.Read read) {
        List<IntBinaryOperator> changes = List.of(shop::updateAndEvict, shop::updateAndClear, shop::updateAndPut);
        for (int id = 0; id < changes.size(); id++) {
            int item = id;
            shop.afterNextSelect(() -> elsewhere(() -> changes.get(item).applyAsInt(item, 2)));
            assertThat(read.price(shop, item)).isOne();
            assertThat(read.price(shop, item)).isEqualTo(2);
        }
        int loads = shop.loads();
        read.price(shop, 3);
        read.price(shop, 3);
        assertThat(shop.loads()).as("an undisturbed fill is stored").isEqualTo(loads + 1);
    }

    @ParameterizedTest
    @EnumSource
    void anEvictAClearOrAPutOvertakesAFill(Shop.Read read) {
        runner().run(context -> assertThatNoOldValueStays(context.getBean(Shop.class), read));
    }

    /** Wraps the manager and its caches in proxies, as tracing libraries do. */
    static class Wrapping implements BeanPostProcessor {
        @Override
        public Object postProcessAfterInitialization(Object bean, String name) {
            return bean instanceof CacheManager ? wrap(bean, CacheManager.class) : bean;
        }

        private static Object wrap(Object target, Class<?> type) {
            return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                Object result = AopUtils.invokeJoinpointUsingReflection(
                        target, method, arguments == null ? new Object[0] : arguments);
                return result instanceof Cache ? wrap(result, Cache.class) : result;
            });
        }
    }

    @ParameterizedTest
    @EnumSource
    void alsoBehindAnotherLibrarysWrappers(Shop.Read read) {
        runner().withBean(Wrapping.class).run(context -> {
            assertThat(context.getBean(CacheManager.class)).isNotInstanceOf(KeyspaceCacheManager.class);
            assertThatNoOldValueStays(context.getBean(Shop.class), read);
        });
    }

    @Test
    void alsoForAManagerThatTheApplicationMade() {
        runner().withBean(
                        CacheManager.class,
                        () -> new KeyspaceCacheManager(Keyspace.builder().build()))
                .run(context -> assertThatNoOldValueStays(context.getBean(Shop.class), Shop.Read.PLAIN));
    }

    @Test
    void changesOfOtherKeysNeverCostAFill() {
        runner().withPropertyValues("keyspace.transaction-aware=true").run(context -> {
            Shop shop = context.getBean(Shop.class);
            Cache cache = Contexts.manager(context).getCache("prices");
            shop.afterNextSelect(() -> IntStream.range(1, 300_000).forEach(cache::evict));
            shop.plain(0);
            assertThat(cache.get(0, Integer.class)).isOne();
        });
    }

    @Test
    void theFillGuardsOfMethodsThatThrowDoNotKeepTheirKeys() {
        Contexts.runner().withBean(ContractTest.Methods.class).run(context -> {
            String key = new String(new char[] {'k'});
            WeakReference<String> reference = new WeakReference<>(key);
            try {
                context.getBean(ContractTest.Methods.class).plain(key, () -> String.valueOf(Integer.parseInt("")));
            } catch (NumberFormatException expected) {
                key = null;
            }
            Contexts.until(() -> {
                System.gc();
                return reference.refersTo(null);
            });
            assertThat(key).isNull();
        });
    }
}
