package dev.keyspace.spring.internal.annotation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.spring.CacheEvictKeys;
import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.Contexts;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;

/** {@code @CacheableAll} on methods that return a list or a set, and {@code @CacheEvictKeys}. */
class ManyKeysTest {

    private final ApplicationContextRunner runner = Contexts.runner().withBean(Products.class);

    record Product(long id) {}

    @CacheConfig(cacheNames = "products")
    static class Products {
        private final List<List<Long>> asked = new ArrayList<>();

        public List<List<Long>> asked() {
            return asked;
        }

        /** Knows the positive ids, and gives them in an order of its own. */
        @CacheableAll(idOf = "#result.id()")
        public List<Product> findAllById(Iterable<Long> ids) {
            asked.add(StreamSupport.stream(ids.spliterator(), false).toList());
            return asked.get(asked.size() - 1).stream()
                    .filter(id -> id > 0)
                    .sorted()
                    .map(Product::new)
                    .toList();
        }

        @CacheableAll(idOf = "#result.id()")
        public Mono<Set<Product>> later(Set<Long> ids) {
            return Mono.fromSupplier(() -> Set.copyOf(findAllById(ids)));
        }

        @CacheableAll(idOf = "#result.id().intValue()")
        public List<Product> withIdsOfAnotherType(List<Long> ids) {
            return findAllById(ids);
        }

        @CacheEvictKeys(keys = "#ids")
        public void deleteAll(long[] ids, Runnable body) {
            body.run();
        }

        @CacheEvictKeys(keys = "#result.![id]")
        public CompletableFuture<List<Product>> deleteLater(CompletableFuture<List<Product>> deleted) {
            return deleted;
        }
    }

    private static List<Long> cached(ApplicationContext context) {
        List<Long> ids = new ArrayList<>();
        Contexts.manager(context).<Long, Object>getNativeCache("products").scan((id, product) -> ids.add(id));
        return ids.stream().sorted().toList();
    }

    @Test
    void aListFollowsTheIdsAndLeavesOutThoseThatDoNotExist() {
        runner.run(context -> {
            Products products = context.getBean(Products.class);
            products.findAllById(List.of(2L));

            assertThat(products.findAllById(List.of(3L, -1L, 2L, 1L, 3L)))
                    .extracting(Product::id)
                    .containsExactly(3L, 2L, 1L);
            assertThat(products.asked()).containsExactly(List.of(2L), List.of(3L, -1L, 1L));
        });
    }

    @Test
    void aSetMayComeInAMono() {
        runner.run(context -> {
            Set<Product> found = context.getBean(Products.class)
                    .later(new LinkedHashSet<>(List.of(9L, 1L, 5L)))
                    .block();

            assertThat(found).extracting(Product::id).containsExactly(9L, 1L, 5L);
            assertThat(cached(context)).containsExactly(1L, 5L, 9L);
        });
    }

    @Test
    void anElementThatFitsNoIdIsAnError() {
        runner.run(context -> assertThatThrownBy(
                        () -> context.getBean(Products.class).withIdsOfAnotherType(List.of(1L)))
                .hasMessageContainingAll("withIdsOfAnotherType", "java.lang.Integer", "none of the ids"));
    }

    @Test
    void keysAreEvictedOnlyIfTheMethodSucceeds() {
        runner.run(context -> {
            Products products = context.getBean(Products.class);
            products.findAllById(List.of(1L, 2L, 3L));

            assertThatThrownBy(() -> products.deleteAll(new long[] {3}, () -> {
                        throw new IllegalStateException("refused");
                    }))
                    .hasMessage("refused");
            products.deleteAll(new long[] {1, 2}, () -> {});

            assertThat(cached(context)).containsExactly(3L);
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theKeysOfAFutureFollowItsCallersTransaction(boolean commit) {
        runner.withPropertyValues("keyspace.transaction-aware=true").run(context -> {
            Products products = context.getBean(Products.class);
            products.findAllById(List.of(1L, 2L));

            new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")))
                    .executeWithoutResult(status -> {
                        CompletableFuture<List<Product>> deleted = new CompletableFuture<>();
                        CompletableFuture<?> done = products.deleteLater(deleted);
                        CompletableFuture.runAsync(() -> deleted.complete(List.of(new Product(1))))
                                .join();
                        done.join();
                        assertThat(cached(context)).containsExactly(1L, 2L);
                        if (!commit) {
                            status.setRollbackOnly();
                        }
                    });

            assertThat(cached(context)).isEqualTo(commit ? List.of(2L) : List.of(1L, 2L));
        });
    }
}
