package dev.keyspace.spring.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.internal.transaction.Shop;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.core.task.TaskExecutor;

/** refresh-after together with unless, puts, several caches, resolvers and wrappers. */
@Timeout(60)
class RefreshSetupsTest {
    private final AtomicLong nanos = new AtomicLong();
    private final ApplicationContextRunner runner = Contexts.runner()
            .withBean(Methods.class)
            .withBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get))
            .withBean(
                    "applicationTaskExecutor",
                    TaskExecutor.class,
                    () -> task -> Shop.elsewhere(() -> {
                        task.run();
                        return null;
                    }))
            .withPropertyValues("keyspace.caches.a.refresh-after=10s");

    @CacheConfig(cacheNames = "a")
    public static class Methods {
        @Cacheable(key = "1", unless = "#result == null")
        public String unlessNull(Supplier<String> source) {
            return source.get();
        }

        @Cacheable(
                cacheNames = {"a", "b"},
                key = "1")
        public String inTwo(Supplier<String> source) {
            return source.get();
        }

        @Cacheable(key = "1")
        @CachePut(cacheNames = "b", key = "1")
        public String alsoPut(Supplier<String> source) {
            return source.get();
        }

        @Cacheable(key = "1", sync = true, cacheResolver = "own")
        public String routed(Supplier<String> source) {
            return source.get();
        }
    }

    private void becomeDue() {
        nanos.addAndGet(TimeUnit.SECONDS.toNanos(11));
    }

    private static String fail() {
        throw new IllegalStateException("down");
    }

    @Test
    void aReloadThatUnlessRejectsEvictsTheOldValue() {
        runner.run(context -> {
            Methods methods = context.getBean(Methods.class);
            methods.unlessNull(() -> "old");
            becomeDue();
            assertThat(methods.unlessNull(() -> null)).isNull();
            assertThat(methods.unlessNull(() -> null)).isNull();
        });
    }

    @Test
    void aHitInALaterCacheDoesNotPreventTheReload() {
        runner.run(context -> {
            Methods methods = context.getBean(Methods.class);
            methods.inTwo(() -> "old");
            becomeDue();
            assertThat(methods.inTwo(() -> "new")).isEqualTo("new");
            assertThat(methods.inTwo(RefreshSetupsTest::fail)).isEqualTo("new");
        });
    }

    @Test
    void theFailureOfAMethodThatPutsIsNotHidden() {
        runner.run(context -> {
            Methods methods = context.getBean(Methods.class);
            methods.alsoPut(() -> "old");
            becomeDue();
            assertThatThrownBy(() -> methods.alsoPut(RefreshSetupsTest::fail)).hasMessage("down");
        });
    }

    @Test
    void aResolverStaysTheOnlyOneAndItsOtherCacheIsNotFilledByAProbe() {
        Cache foreign = new ConcurrentMapCache("a");
        Thread caller = Thread.currentThread();
        AtomicReference<Cache> ours = new AtomicReference<>();
        runner.withBean(
                        "own",
                        CacheResolver.class,
                        () -> call -> List.of(Thread.currentThread() == caller ? ours.get() : foreign))
                .run(context -> {
                    ours.set(Contexts.manager(context).getCache("a"));
                    Methods methods = context.getBean(Methods.class);
                    methods.routed(() -> "old");
                    becomeDue();
                    assertThat(methods.routed(() -> "new")).isEqualTo("old");
                    assertThat(foreign.get(1)).isNull();
                    assertThat(methods.routed(() -> "new")).isEqualTo("new");
                    assertThat(context.getBean(CacheResolver.class)).isSameAs(context.getBean("own"));
                });
    }

    @Test
    void theValueForAFailedReloadPassesThroughAWrapper() {
        runner.withBean(BeanPostProcessor.class, () -> new BeanPostProcessor() {
                    @Override
                    public Object postProcessAfterInitialization(Object bean, String name) {
                        return bean instanceof KeyspaceCacheManager ours ? withEnvelopes(ours) : bean;
                    }
                })
                .run(context -> {
                    Methods methods = context.getBean(Methods.class);
                    methods.unlessNull(() -> "old");
                    becomeDue();
                    assertThat(methods.unlessNull(RefreshSetupsTest::fail)).isEqualTo("old");
                });
    }

    private static CacheManager withEnvelopes(CacheManager manager) {
        SimpleCacheManager wrapping = new SimpleCacheManager();
        wrapping.setCaches(List.of(new TransactionAwareCacheDecorator(manager.getCache("a")) {
            @Override
            public void put(Object key, Object value) {
                super.put(key, List.of(value));
            }

            @Override
            public ValueWrapper get(Object key) {
                ValueWrapper found = super.get(key);
                return found == null ? null : new SimpleValueWrapper(((List<?>) found.get()).get(0));
            }
        }));
        wrapping.initializeCaches();
        return wrapping;
    }
}
