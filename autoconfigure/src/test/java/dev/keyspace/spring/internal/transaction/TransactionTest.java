package dev.keyspace.spring.internal.transaction;

import static dev.keyspace.spring.internal.transaction.Shop.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntBinaryOperator;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.event.TransactionalEventListener;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** A transaction-aware manager over H2. */
@Timeout(60)
class TransactionTest {
    private static AnnotationConfigApplicationContext context;
    private static Shop shop;
    private static Cache cache;

    record Changed(int id) {}

    static class Listener {
        @TransactionalEventListener
        @CacheEvict(cacheNames = "prices", key = "#p0.id()")
        public void on(Changed event) {
            // The annotation does the work.
        }
    }

    @BeforeAll
    static void start() {
        context = new AnnotationConfigApplicationContext();
        TestPropertyValues.of("keyspace.transaction-aware=true", "keyspace.caches.copies.store=serialized")
                .applyTo(context);
        context.register(
                Contexts.CachingEnabled.class, KeyspaceConfiguration.class, Shop.Database.class, Listener.class);
        context.refresh();
        shop = context.getBean(Shop.class);
        cache = Contexts.manager(context).getCache("prices");
    }

    @AfterAll
    static void stop() {
        context.close();
    }

    @BeforeEach
    void reset() {
        IntStream.range(0, Shop.ITEMS).forEach(id -> shop.updateAndClear(id, 1));
    }

    private static TransactionTemplate template(Propagation propagation) {
        TransactionTemplate template = new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
        template.setPropagationBehavior(propagation.value());
        return template;
    }

    private static void commit(Runnable work) {
        template(Propagation.REQUIRED).executeWithoutResult(status -> work.run());
    }

    private static void rollBack(Propagation propagation, Runnable work) {
        template(propagation).executeWithoutResult(status -> {
            work.run();
            status.setRollbackOnly();
        });
    }

    private static <T> T readOnly(int isolation, Supplier<T> work) {
        TransactionTemplate template = template(Propagation.REQUIRED);
        template.setReadOnly(true);
        template.setIsolationLevel(isolation);
        return template.execute(status -> work.get());
    }

    /** What another thread finds in the cache. */
    private static Integer cached(int id) {
        return elsewhere(() -> cache.get(id, Integer.class));
    }

    @ParameterizedTest
    @EnumSource
    void whatAWriterLoadsIsNeverSeenAfterARollback(Shop.Read read) {
        rollBack(Propagation.REQUIRED, () -> {
            shop.update(0, 2);
            assertThat(read.price(shop, 0)).isEqualTo(2);
            assertThat(elsewhere(() -> read.price(shop, 0))).isOne();
        });
        assertThat(read.price(shop, 0)).isOne();
    }

    @ParameterizedTest
    @EnumSource
    void whatAWriterLoadsIsItsOwnUntilTheCommit(Shop.Read read) {
        int loads = shop.loads();
        commit(() -> {
            read.price(shop, 0);
            read.price(shop, 0);
            assertThat(cached(0)).isNull();
        });
        assertThat(cached(0)).isOne();
        assertThat(shop.loads()).isEqualTo(loads + 1);
    }

    @ParameterizedTest
    @EnumSource
    void aTransactionSeesItsOwnChanges(Shop.Read read) {
        List<IntBinaryOperator> changes = List.of(
                shop::updateAndEvict,
                shop::evictAndUpdate,
                shop::updateAndClear,
                shop::updateAndPut,
                shop::clearUpdateAndPut);
        for (IntBinaryOperator change : changes) {
            int old = read.price(shop, 0);
            commit(() -> {
                change.applyAsInt(0, old + 1);
                assertThat(read.price(shop, 0)).isEqualTo(old + 1);
                assertThat(elsewhere(() -> read.price(shop, 0))).isEqualTo(old);
                change.applyAsInt(0, old + 2);
                assertThat(read.price(shop, 0)).isEqualTo(old + 2);
            });
            assertThat(read.price(shop, 0)).isEqualTo(old + 2);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aCommitDoesNotStoreWhatWasEvictedSinceTheRead(Shop.Read read) {
        commit(() -> {
            read.price(shop, 0);
            elsewhere(() -> shop.updateAndEvict(0, 2));
            read.price(shop, 1);
        });
        assertThat(read.price(shop, 0)).isEqualTo(2);
        assertThat(cached(1)).isOne();
    }

    @ParameterizedTest
    @EnumSource
    void anOldSnapshotFillsNothing(Shop.Read read) {
        assertThat(readOnly(TransactionDefinition.ISOLATION_SERIALIZABLE, () -> {
                    shop.uncached(0);
                    elsewhere(() -> shop.updateAndEvict(0, 2));
                    return read.price(shop, 0);
                }))
                .isOne();
        assertThat(read.price(shop, 0)).isEqualTo(2);
    }

    @Test
    void readOnlyTransactionsShareOneLoad() throws Exception {
        int loads = shop.loads();
        FutureTask<Integer> second =
                new FutureTask<>(() -> readOnly(TransactionDefinition.ISOLATION_DEFAULT, () -> shop.sync(0)));
        shop.afterNextSelect(() -> {
            Thread thread = new Thread(second);
            thread.start();
            Contexts.until(() -> thread.getState() == Thread.State.WAITING);
        });
        assertThat(readOnly(TransactionDefinition.ISOLATION_DEFAULT, () -> shop.sync(0)))
                .isEqualTo(second.get());
        assertThat(shop.loads()).isEqualTo(loads + 1);
    }

    @Test
    void anEvictionFromACallbackOrAListenerIsNotLost() {
        IntStream.range(0, 3).forEach(shop::plain);
        commit(() -> {
            context.publishEvent(new Changed(0));
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void afterCommit() {
                    cache.evict(1);
                    assertThat(cached(1)).isNull();
                }

                @Override
                public void afterCompletion(int status) {
                    commit(() -> cache.evict(2));
                }
            });
        });
        assertThat(Stream.of(0, 1, 2).map(TransactionTest::cached)).containsOnlyNulls();
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "NEVER")
    void theCacheFollowsTheDatabaseWhenTheOuterTransactionIsRolledBack(Propagation inner) {
        shop.plain(0);
        rollBack(Propagation.REQUIRED, () -> {
            shop.updateAndPut(3, 5);
            template(inner).executeWithoutResult(status -> {
                shop.updateAndEvict(0, 2);
                shop.updateAndPut(1, 2);
                shop.update(2, 2);
                assertThat(List.of(shop.sync(0), shop.plain(1), shop.sync(2))).containsOnly(2);
                assertThat(shop.plain(3)).isEqualTo(shop.uncached(3));
            });
            assertThat(List.of(shop.plain(0), shop.plain(3))).containsExactly(2, 5);
        });
        assertThat(IntStream.range(0, Shop.ITEMS)).allMatch(id -> shop.plain(id) == shop.uncached(id));
    }

    @ParameterizedTest
    @EnumSource(names = {"NESTED", "REQUIRES_NEW"})
    void anInnerRollbackUndoesOnlyItsOwnWork(Propagation inner) {
        shop.plain(0);
        commit(() -> {
            shop.updateAndPut(3, 5);
            rollBack(inner, () -> {
                shop.updateAndPut(1, 2);
                shop.updateAndClear(0, 2);
                shop.update(2, 2);
                shop.sync(2);
            });
            assertThat(IntStream.range(0, Shop.ITEMS).map(shop::plain)).containsExactly(1, 1, 1, 5);
        });
        assertThat(IntStream.range(0, Shop.ITEMS).mapToObj(TransactionTest::cached))
                .containsExactly(1, 1, 1, 5);
    }

    @ParameterizedTest
    @EnumSource(names = {"SUPPORTS", "NOT_SUPPORTED", "NEVER"})
    void withoutAnActualTransactionAChangeActsAtOnce(Propagation propagation) {
        shop.plain(0);
        rollBack(propagation, () -> {
            shop.updateAndEvict(0, 2);
            assertThat(cached(0)).isNull();
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFutureThatOutlivesItsTransactionIsStoredOnlyAfterACommit(boolean committed) {
        CompletableFuture<Void> gate = new CompletableFuture<>();
        Runnable work = () -> shop.later(0, gate);
        if (committed) {
            commit(work);
        } else {
            rollBack(Propagation.REQUIRED, work);
        }
        elsewhere(() -> gate.complete(null));
        assertThat(cached(0)).isEqualTo(committed ? 1 : null);
    }

    @Test
    void aPutThatReachesTheCacheLateEvicts() {
        commit(() -> {
            shop.updateAndPut(0, 2);
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void beforeCompletion() {
                    elsewhere(() -> shop.putAfter(0, () -> 3));
                }
            });
        });
        shop.putAfter(1, () -> {
            commit(() -> shop.update(1, 2));
            elsewhere(() -> shop.updateAndPut(1, 3));
            return 2;
        });
        assertThat(Stream.of(0, 1).map(TransactionTest::cached)).containsOnlyNulls();
    }

    @Test
    void aPutAfterItsOwnClearStays() {
        shop.plain(1);
        commit(() -> shop.clearUpdateAndPut(0, 2));
        assertThat(Stream.of(0, 1).map(TransactionTest::cached)).containsExactly(2, null);
        shop.clearUpdateAndPut(0, 3);
        assertThat(cached(0)).isEqualTo(3);
    }

    @Test
    void putIfAbsentActsAtOnceAndIsUndoneByARollback() {
        rollBack(Propagation.REQUIRED, () -> {
            assertThat(cache.putIfAbsent(0, 7)).isNull();
            assertThat(cached(0)).isEqualTo(7);
        });
        assertThat(cached(0)).isNull();
    }

    @Test
    void aSerializedCacheStoresTheValueAsItWasPut() {
        Cache copies = Contexts.manager(context).getCache("copies");
        commit(() -> {
            List<String> value = new ArrayList<>(List.of("as put"));
            copies.put("k", value);
            value.clear();
            copies.get("k", List.class).clear();
        });
        assertThat(copies.get("k", Object.class)).isEqualTo(List.of("as put"));
    }

    @Test
    void theTargetCacheStillActsAtOnce() {
        rollBack(
                Propagation.REQUIRED,
                () -> ((TransactionAwareCacheDecorator) cache).getTargetCache().put(0, 7));
        assertThat(cached(0)).isEqualTo(7);
    }

    /** Committed prices are even and rising, and those that are rolled back are odd and above 1. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void readersAndWritersLeaveNoStaleOrUncommittedValue(long seed) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(5);
        AtomicInteger prices = new AtomicInteger();
        SplittableRandom seeds = new SplittableRandom(seed);
        try {
            for (int round = 0; round < 150; round++) {
                List<Callable<Void>> workers = Stream.generate(seeds::split)
                        .limit(5)
                        .<Callable<Void>>map(random -> () -> {
                            IntStream.range(0, 4).forEach(step -> step(random, prices));
                            return null;
                        })
                        .toList();
                for (Future<Void> worker : threads.invokeAll(workers)) {
                    worker.get();
                }
                assertThat(IntStream.range(0, Shop.ITEMS))
                        .as("round " + round)
                        .allMatch(id -> shop.plain(id) == shop.uncached(id));
            }
        } finally {
            threads.shutdownNow();
        }
    }

    private static void step(SplittableRandom random, AtomicInteger prices) {
        int id = random.nextInt(2);
        Shop.Read read = Shop.Read.values()[random.nextInt(Shop.Read.values().length)];
        IntBinaryOperator change = List.<IntBinaryOperator>of(
                        shop::updateAndEvict,
                        shop::evictAndUpdate,
                        shop::updateAndClear,
                        shop::updateAndPut,
                        shop::updateAndPut)
                .get(random.nextInt(5));
        IntConsumer write = price -> {
            read.price(shop, 1 - id);
            change.applyAsInt(id, price);
            Thread.yield();
            assertThat(read.price(shop, id)).isEqualTo(price);
        };
        shop.afterNextSelect(Thread::yield);
        switch (random.nextInt(6)) {
            case 0, 1 -> commit(() -> write.accept(prices.addAndGet(2)));
            case 2 -> rollBack(Propagation.REQUIRED, () -> write.accept(prices.addAndGet(2) + 1));
            case 3 -> assertThat(read.price(shop, id)).matches(price -> price == 1 || price % 2 == 0);
            default ->
                assertThat(readOnly(
                                random.nextBoolean()
                                        ? TransactionDefinition.ISOLATION_REPEATABLE_READ
                                        : TransactionDefinition.ISOLATION_DEFAULT,
                                () -> {
                                    shop.uncached(id);
                                    Thread.yield();
                                    return read.price(shop, id);
                                }))
                        .matches(price -> price == 1 || price % 2 == 0);
        }
    }
}
