package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.CacheStats;
import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.internal.transaction.Shop;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Calls that come through bridges and transactions, and hits that skip Spring's interceptor. */
class CallShapesTest {
    interface Saving<T> {
        void save(T value);
    }

    interface Repository extends Saving<String> {
        @Override
        @CacheEvictTags("#p0")
        void save(String value);
    }

    static class Hidden {
        int loads;

        @Cacheable("items")
        @CacheTags("#p0")
        public int inherited(String key) {
            return ++loads;
        }

        @CacheEvictTags("#p0")
        public void evict(String tag) {}
    }

    /** The compiler gives it bridges to the methods of its hidden superclass. */
    public static class Visible extends Hidden {}

    @Test
    void annotationsAreFoundBehindBridges() {
        Repository repository = (Repository) java.lang.reflect.Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Repository.class},
                (proxy, method, arguments) -> method.getName().equals("hashCode") ? 1 : null);
        Contexts.runner()
                .withBean(Visible.class)
                .withBean(Repository.class, () -> repository)
                .run(context -> {
                    Visible visible = context.getBean(Visible.class);
                    Saving<String> generic = context.getBean(Repository.class);
                    assertThat(List.of(visible.inherited("k"), visible.inherited("k")))
                            .containsOnly(1);
                    visible.evict("k");
                    assertThat(visible.inherited("k")).isEqualTo(2);
                    generic.save("k");
                    assertThat(visible.inherited("k")).isEqualTo(3);
                });
    }

    @Test
    void withoutTransactionAwarenessTagsAreEvictedAgainAtTheCommit() {
        Contexts.runner()
                .withUserConfiguration(Shop.Database.class)
                .withBean(Visible.class)
                .run(context -> {
                    Visible visible = context.getBean(Visible.class);
                    new TransactionTemplate(context.getBean(PlatformTransactionManager.class))
                            .executeWithoutResult(status -> {
                                visible.evict("k");
                                assertThat(Shop.elsewhere(() -> visible.inherited("k")))
                                        .isOne();
                            });
                    assertThat(visible.inherited("k")).isEqualTo(2);
                });
    }

    record Price(int amount) {}

    static class Watched {
        @Cacheable("items")
        public String simple(Object key) {
            return "v";
        }

        @Cacheable(cacheNames = "items", key = "'u:' + #name.toUpperCase() + #p1.amount")
        public Object joined(String name, Price price) {
            return new Object();
        }

        @Cacheable(cacheNames = "items", key = "methodName + #name")
        public Object fromRoot(String name) {
            return new Object();
        }
    }

    @Test
    void aSimpleHitSkipsSpringsInterceptorAndIsCountedOnce() {
        List<Boolean> throughSpring = new ArrayList<>();
        Object key = new Object() {
            @Override
            public int hashCode() {
                throughSpring.add(StackWalker.getInstance()
                        .walk(frames ->
                                frames.anyMatch(frame -> frame.getClassName().endsWith("CacheInterceptor"))));
                return 1;
            }

            @Override
            public boolean equals(Object other) {
                return this == other;
            }
        };
        Contexts.runner().withBean(Watched.class).run(context -> {
            Watched watched = context.getBean(Watched.class);
            watched.simple("other");
            watched.simple(key);
            throughSpring.clear();
            assertThat(watched.simple(key)).isEqualTo("v");
            assertThat(throughSpring).containsExactly(false);
            CacheStats stats = Contexts.manager(context).getNativeCache("items").stats();
            assertThat(List.of(stats.hits(), stats.misses())).containsExactly(1L, 2L);
        });
    }

    @Test
    void keyExpressionsMeanWhatTheyMeanToSpring() {
        Contexts.runner().withBean(Watched.class).run(context -> {
            Watched watched = context.getBean(Watched.class);
            for (int call = 0; call < 3; call++) {
                assertThat(watched.joined("a", new Price(call / 2)))
                        .isSameAs(Contexts.manager(context)
                                .getCache("items")
                                .get("u:A" + call / 2)
                                .get());
                assertThat(watched.fromRoot("a"))
                        .isSameAs(Contexts.manager(context)
                                .getCache("items")
                                .get("fromRoota")
                                .get());
            }
            assertThatThrownBy(() -> watched.joined(null, null))
                    .isInstanceOf(org.springframework.expression.EvaluationException.class);
        });
    }
}
