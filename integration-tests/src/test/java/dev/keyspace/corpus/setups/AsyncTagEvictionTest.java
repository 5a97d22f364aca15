package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.spring.CacheEvictTags;
import dev.keyspace.spring.CacheTags;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Flux;

/** {@code @CacheEvictTags} on methods that end after they have returned. */
class AsyncTagEvictionTest {
    private final CompletableFuture<String> work = new CompletableFuture<>();
    private final ApplicationContextRunner runner = new Application()
            .with(Catalogue.class)
            .withBean(
                    DataSourceTransactionManager.class,
                    () -> new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
    private final ApplicationContextRunner transactionAware =
            runner.withPropertyValues("keyspace.transaction-aware=true");

    static class Catalogue {
        @Cacheable(value = "products", key = "'tea'")
        @CacheTags("'drinks'")
        public String product(String ifLoaded) {
            return ifLoaded;
        }

        @CacheEvictTags("'drinks'")
        public CompletableFuture<String> rename(CompletableFuture<String> work) {
            return work;
        }

        @CacheEvictTags("'drinks'")
        public Flux<String> renameEach(Flux<String> work) {
            return work;
        }
    }

    @Test
    void othersSeeTheEvictionOfAFutureAtTheCommit() {
        transactionAware.run(context -> {
            Catalogue catalogue = withOldProduct(context);
            transaction(context).executeWithoutResult(status -> {
                renameOnAnotherThread(catalogue);
                assertThat(cachedProduct(context)).as("before the commit").isEqualTo("old");
            });
            assertThat(cachedProduct(context)).isNull();
        });
    }

    @Test
    void aTransactionSeesTheEvictionOfItsFutureAtOnce() {
        transactionAware.run(context -> {
            Catalogue catalogue = withOldProduct(context);
            transaction(context).executeWithoutResult(status -> {
                renameOnAnotherThread(catalogue);
                assertThat(catalogue.product("new")).isEqualTo("new");
            });
        });
    }

    @Test
    void aRollbackUndoesTheEvictionOfAFuture() {
        transactionAware.run(context -> {
            Catalogue catalogue = withOldProduct(context);
            transaction(context).executeWithoutResult(status -> {
                renameOnAnotherThread(catalogue);
                status.setRollbackOnly();
            });
            assertThat(cachedProduct(context)).isEqualTo("old");
        });
    }

    @Test
    void aFutureThatCompletesAfterTheCommitEvictsThen() {
        transactionAware.run(context -> {
            Catalogue catalogue = withOldProduct(context);
            transaction(context).executeWithoutResult(status -> catalogue.rename(work));
            catalogue.product("old");

            Application.onAnotherThread(() -> work.complete("done"));
            assertThat(cachedProduct(context)).isNull();
        });
    }

    @Test
    void withoutTransactionAwareAFutureEvictsAgainAtTheCommit() {
        runner.run(context -> {
            Catalogue catalogue = withOldProduct(context);
            transaction(context).executeWithoutResult(status -> {
                renameOnAnotherThread(catalogue);
                assertThat(cachedProduct(context)).as("before the commit").isNull();
                Application.onAnotherThread(() -> catalogue.product("old"));
            });
            assertThat(cachedProduct(context)).isNull();
        });
    }

    @Test
    void aFluxThatIsCutShortEvicts() {
        runner.run(context -> {
            Flux<String> renamed = withOldProduct(context).renameEach(Flux.just("first", "second"));

            assertThat(renamed.blockFirst(Application.PATIENCE)).isEqualTo("first");
            assertThat(cachedProduct(context)).isNull();
        });
    }

    @Test
    void aFluxThatFailsDoesNotEvict() {
        runner.run(context -> {
            Flux<String> renamed = withOldProduct(context).renameEach(Flux.error(new IllegalStateException("Refused")));

            assertThatThrownBy(() -> renamed.blockFirst(Application.PATIENCE)).hasMessage("Refused");
            assertThat(cachedProduct(context)).isEqualTo("old");
        });
    }

    @Test
    void aSuspendingFunctionEvictsWhenItHasEnded() {
        runner.withBean(SuspendingEvictions.class).run(context -> {
            withOldProduct(context);
            CompletableFuture<String> call = callerOfSuspending(context).evictArgument("drinks", work);
            assertThat(cachedProduct(context)).as("while it is suspended").isEqualTo("old");

            Application.onAnotherThread(() -> work.complete("done"));
            assertThat(call).succeedsWithin(Application.PATIENCE).isEqualTo("done");
            assertThat(cachedProduct(context)).isNull();
        });
    }

    @Test
    void aSuspendingFunctionEvictsTheTagInItsResult() {
        runner.withBean(SuspendingEvictions.class).run(context -> {
            withOldProduct(context);
            CompletableFuture<String> call = callerOfSuspending(context).evictResult(work);

            Application.onAnotherThread(() -> work.complete("drinks"));
            assertThat(call).succeedsWithin(Application.PATIENCE).isEqualTo("drinks");
            assertThat(cachedProduct(context)).isNull();
        });
    }

    @Test
    void aSuspendingFunctionThatFailsDoesNotEvict() {
        runner.withBean(SuspendingEvictions.class).run(context -> {
            withOldProduct(context);
            CompletableFuture<String> call = callerOfSuspending(context).evictArgument("drinks", work);

            Application.onAnotherThread(() -> work.completeExceptionally(new IllegalStateException("Refused")));
            assertThat(call)
                    .failsWithin(Application.PATIENCE)
                    .withThrowableThat()
                    .withMessageContaining("Refused");
            assertThat(cachedProduct(context)).isEqualTo("old");
        });
    }

    private void renameOnAnotherThread(Catalogue catalogue) {
        CompletableFuture<String> call = catalogue.rename(work);
        Application.onAnotherThread(() -> work.complete("done"));
        assertThat(call).succeedsWithin(Application.PATIENCE).isEqualTo("done");
    }

    private static Catalogue withOldProduct(ApplicationContext context) {
        Catalogue catalogue = context.getBean(Catalogue.class);
        catalogue.product("old");
        assertThat(cachedProduct(context)).isEqualTo("old");
        return catalogue;
    }

    /** What those outside any transaction see. */
    private static Object cachedProduct(ApplicationContext context) {
        return Application.nativeCache(context, "products").get("tea");
    }

    private static EvictingCoroutines callerOfSuspending(ApplicationContext context) {
        return new EvictingCoroutines(context.getBean(SuspendingEvictions.class));
    }

    private static TransactionTemplate transaction(ApplicationContext context) {
        return new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
    }
}
