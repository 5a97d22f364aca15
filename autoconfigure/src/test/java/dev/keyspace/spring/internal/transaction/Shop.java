package dev.keyspace.spring.internal.transaction;

import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.h2.jdbcx.JdbcConnectionPool;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import reactor.core.publisher.Mono;

/** A table of prices in H2, and a service that caches it in every way. */
public class Shop {
    public static final int ITEMS = 4;

    private final JdbcTemplate database;
    private final AtomicInteger loads = new AtomicInteger();
    private volatile Runnable afterSelect = () -> {};

    /** The database and its transaction manager. */
    @Configuration(proxyBeanMethods = false)
    @EnableTransactionManagement
    public static class Database {
        @Bean(destroyMethod = "dispose")
        JdbcConnectionPool dataSource() {
            JdbcConnectionPool pool =
                    JdbcConnectionPool.create("jdbc:h2:mem:" + UUID.randomUUID() + ";LOCK_TIMEOUT=20000", "", "");
            pool.setMaxConnections(30);
            new JdbcTemplate(pool)
                    .execute("create table item(id int primary key, price int) as select x - 1, 1 from system_range(1, "
                            + ITEMS + ")");
            return pool;
        }

        @Bean
        PlatformTransactionManager transactionManager(JdbcConnectionPool dataSource) {
            return new DataSourceTransactionManager(dataSource);
        }

        @Bean
        Shop shop(JdbcConnectionPool dataSource) {
            return new Shop(new JdbcTemplate(dataSource));
        }
    }

    /** The kinds of cached method. All share their entries. */
    public enum Read {
        PLAIN(Shop::plain),
        SYNC(Shop::sync),
        FUTURE((shop, id) -> shop.future(id).join()),
        SYNC_FUTURE((shop, id) -> shop.syncFuture(id).join()),
        MONO((shop, id) -> shop.mono(id).block()),
        SYNC_MONO((shop, id) -> shop.syncMono(id).block());

        private final BiFunction<Shop, Integer, Integer> call;

        Read(BiFunction<Shop, Integer, Integer> call) {
            this.call = call;
        }

        public int price(Shop shop, int id) {
            return call.apply(shop, id);
        }
    }

    public Shop(JdbcTemplate database) {
        this.database = database;
    }

    /** Runs a task on another thread, and waits for it. */
    public static <T> T elsewhere(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, work -> new Thread(work).start())
                .join();
    }

    public int loads() {
        return loads.get();
    }

    /** Runs once, between the next query and the return of its method. */
    public void afterNextSelect(Runnable step) {
        afterSelect = step;
    }

    public int uncached(int id) {
        return database.queryForObject("select price from item where id = ?", Integer.class, id);
    }

    private int select(int id) {
        loads.incrementAndGet();
        int price = uncached(id);
        Runnable step = afterSelect;
        afterSelect = () -> {};
        step.run();
        return price;
    }

    @Cacheable("prices")
    public int plain(int id) {
        return select(id);
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public int sync(int id) {
        return select(id);
    }

    @Cacheable("prices")
    public CompletableFuture<Integer> future(int id) {
        return CompletableFuture.completedFuture(select(id));
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public CompletableFuture<Integer> syncFuture(int id) {
        return CompletableFuture.completedFuture(select(id));
    }

    @Cacheable("prices")
    public Mono<Integer> mono(int id) {
        return Mono.fromSupplier(() -> select(id));
    }

    @Cacheable(cacheNames = "prices", sync = true)
    public Mono<Integer> syncMono(int id) {
        return Mono.fromSupplier(() -> select(id));
    }

    @Cacheable(cacheNames = "prices", key = "#p0")
    public CompletableFuture<Integer> later(int id, CompletableFuture<?> gate) {
        int price = select(id);
        return gate.thenApply(open -> price);
    }

    public int update(int id, int price) {
        database.update("update item set price = ? where id = ?", price, id);
        return price;
    }

    @CacheEvict(cacheNames = "prices", key = "#p0")
    public int updateAndEvict(int id, int price) {
        return update(id, price);
    }

    @CacheEvict(cacheNames = "prices", key = "#p0", beforeInvocation = true)
    public int evictAndUpdate(int id, int price) {
        return update(id, price);
    }

    @CacheEvict(cacheNames = "prices", allEntries = true)
    public int updateAndClear(int id, int price) {
        return update(id, price);
    }

    @CachePut(cacheNames = "prices", key = "#p0")
    public int updateAndPut(int id, int price) {
        return update(id, price);
    }

    @CachePut(cacheNames = "prices", key = "#p0")
    public int putAfter(int id, IntSupplier work) {
        return work.getAsInt();
    }

    @CachePut(cacheNames = "prices", key = "#p0")
    @CacheEvict(cacheNames = "prices", allEntries = true, beforeInvocation = true)
    public int clearUpdateAndPut(int id, int price) {
        return update(id, price);
    }

    @Transactional
    @CacheEvict(cacheNames = "prices", key = "#p0", beforeInvocation = true)
    public void evictThenBegin(int id, Runnable work) {
        work.run();
    }
}
