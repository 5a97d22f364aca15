package dev.keyspace.spring.internal.intercept;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.spring.CacheableAll;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.KeyspaceCacheManager;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Bulk and single loads of one key that meet, also behind other libraries' wrappers. */
@Timeout(60)
class OverlappingLoadsTest {

    private final ApplicationContextRunner runner = Contexts.runner().withBean(Values.class);

    static class Values {
        private final CompletableFuture<Void> released = new CompletableFuture<>();

        /** Until this is called, the methods block. With a failure they then throw that. */
        public void release(IOException failure) {
            if (failure == null) {
                released.complete(null);
            } else {
                released.completeExceptionally(failure);
            }
        }

        private void awaitRelease() throws IOException {
            try {
                released.join();
            } catch (CompletionException e) {
                throw (IOException) e.getCause();
            }
        }

        @CacheableAll("values")
        public Map<Long, String> all(Collection<Long> ids) throws IOException {
            awaitRelease();
            return ids.stream().collect(Collectors.toMap(id -> id, id -> "v" + id));
        }

        @Cacheable(cacheNames = "values", sync = true)
        public String one(long id) throws IOException {
            awaitRelease();
            return "v" + id;
        }

        @Cacheable(cacheNames = "values", sync = true)
        public CompletableFuture<String> later(long id) {
            return CompletableFuture.completedFuture("v" + id);
        }
    }

    /** Starts a caller, and returns once it has ended or is blocked. */
    private static <T> Future<T> start(Callable<T> call) {
        FutureTask<T> result = new FutureTask<>(call);
        Thread thread = new Thread(result);
        thread.setDaemon(true);
        thread.start();
        Contexts.until(() -> result.isDone() || thread.getState() == Thread.State.WAITING);
        return result;
    }

    private ApplicationContextRunner wrappedBy(UnaryOperator<Cache> wrapper) {
        return runner.withBean(BeanPostProcessor.class, () -> new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                if (!(bean instanceof KeyspaceCacheManager ours)) {
                    return bean;
                }
                SimpleCacheManager wrapping = new SimpleCacheManager();
                wrapping.setCaches(List.of(wrapper.apply(ours.getCache("values"))));
                wrapping.initializeCaches();
                return wrapping;
            }
        });
    }

    private ApplicationContextRunner afterAMiss(BiFunction<Cache, Object, Cache.ValueWrapper> secondTry) {
        return wrappedBy(ours -> new TransactionAwareCacheDecorator(ours) {
            @Override
            public ValueWrapper get(Object key) {
                ValueWrapper found = ours.get(key);
                return found != null ? found : secondTry.apply(ours, key);
            }
        });
    }

    @Test
    void aWrapperThatFindsTheValueElsewhereEndsTheLoad() {
        afterAMiss((ours, key) -> new SimpleValueWrapper("elsewhere")).run(context -> {
            Values values = context.getBean(Values.class);
            values.release(null);

            assertThat(values.all(List.of(1L))).containsEntry(1L, "elsewhere");
            assertThat(values.one(1)).isEqualTo("v1");
        });
    }

    @Test
    void aWrapperThatReadsTwiceDoesNotWaitForItself() {
        afterAMiss(Cache::get).run(context -> {
            Values values = context.getBean(Values.class);
            values.release(null);

            assertThat(values.all(List.of(1L))).containsEntry(1L, "v1");
        });
    }

    @Test
    void aPutThatIsDeferredDoesNotReadAsAnIdThatDoesNotExist() {
        wrappedBy(TransactionAwareCacheDecorator::new).run(context -> {
            Values values = context.getBean(Values.class);
            start(() -> {
                TransactionSynchronizationManager.initSynchronization();
                return values.all(List.of(1L));
            });
            Future<Map<Long, String>> waiter = start(() -> values.all(List.of(1L)));

            values.release(null);

            assertThat(waiter.get()).containsEntry(1L, "v1");
        });
    }

    @Test
    void aWaitersContinuationMayAskForAnotherIdOfTheBulkLoad() {
        runner.run(context -> {
            Values values = context.getBean(Values.class);
            start(() -> values.all(List.of(1L, 2L)));
            CompletableFuture<String> second =
                    values.later(1).thenApply(first -> values.later(2).join());

            values.release(null);

            assertThat(second.get()).isEqualTo("v2");
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWaiterOfAnotherKindGetsTheMethodsOwnException(boolean bulkFirst) {
        runner.run(context -> {
            Values values = context.getBean(Values.class);
            Callable<Object> bulk = () -> values.all(List.of(1L));
            Callable<Object> single = () -> values.one(1);
            start(bulkFirst ? bulk : single);
            Future<Object> waiter = start(bulkFirst ? single : bulk);
            IOException failure = new IOException("down");

            values.release(failure);

            assertThatThrownBy(waiter::get).cause().isSameAs(failure);
        });
    }

    @Test
    void getAllReportsALoadersOwnCompletionException() {
        CompletionException failure = new CompletionException(new IOException());

        runner.run(context -> assertThatThrownBy(
                        () -> Contexts.manager(context).getNativeCache("values").getAll(List.of(1), keys -> {
                            throw failure;
                        }))
                .cause()
                .isSameAs(failure));
    }

    @Test
    void aMethodsFirstCallMayComeAfterTheContextHasClosed() throws IOException {
        AtomicReference<Values> values = new AtomicReference<>();
        runner.run(context -> values.set(context.getBean(Values.class)));
        values.get().release(null);

        assertThat(values.get().one(1)).isEqualTo("v1");
    }
}
