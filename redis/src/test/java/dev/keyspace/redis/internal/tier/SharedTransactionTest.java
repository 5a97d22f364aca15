package dev.keyspace.redis.internal.tier;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Server;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.function.ThrowingConsumer;
import reactor.core.publisher.Mono;

/** Transactions and refreshes on two nodes that share values. */
@Timeout(120)
class SharedTransactionTest {
    private static Server redis;
    private static Node a;
    private static Node b;

    private final TransactionTemplate transactions = new TransactionTemplate(new DataSourceTransactionManager(
            new org.springframework.jdbc.datasource.DriverManagerDataSource("jdbc:h2:mem:")));

    @BeforeAll
    static void start() throws IOException {
        redis = new Server();
        a = Node.at(redis.port, "keyspace.transaction-aware=true").connected();
        b = Node.at(redis.port, "keyspace.transaction-aware=true").connected();
    }

    @AfterAll
    static void stop() throws IOException {
        a.close();
        b.close();
        redis.close();
    }

    private void inTransaction(boolean commit, ThrowingConsumer<Node.Methods> work) {
        transactions.executeWithoutResult(status -> {
            work.accept(a.methods);
            if (!commit) {
                status.setRollbackOnly();
            }
        });
        b.catchUpWith(a);
    }

    private static Object onTheOtherNode(Object key) {
        return CompletableFuture.supplyAsync(() -> b.cache("values").get(key, Object.class))
                .join();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void redisGetsWhatATransactionLoadsAndPutsOnlyAtItsCommit(boolean commit) {
        List<String> keys = List.of("plain" + commit, "sync" + commit, "mono" + commit, "put" + commit);
        inTransaction(commit, methods -> {
            methods.values(keys.get(0), () -> "v");
            methods.sync(keys.get(1), () -> "v");
            methods.mono(keys.get(2), Mono.just("v")).block();
            methods.put(keys.get(3), "v");
            assertThat(keys.stream().map(SharedTransactionTest::onTheOtherNode)).containsOnlyNulls();
        });
        assertThat(keys.stream().map(SharedTransactionTest::onTheOtherNode)).containsOnly(commit ? "v" : null);
    }

    @Test
    void aTransactionDoesNotGetFromRedisWhatItHasEvicted() {
        a.cache("values").put("evicted", "old");
        inTransaction(true, methods -> {
            a.cache("values").evict("evicted");
            assertThat(methods.values("evicted", () -> "new")).isEqualTo("new");
            assertThat(onTheOtherNode("evicted")).isEqualTo("old");
        });
        assertThat(onTheOtherNode("evicted")).isNull();
    }

    @Test
    void aChangeInRedisDefeatsAPutEvenBeforeItsMessageArrives() {
        inTransaction(true, methods -> {
            methods.put("contended", "older");
            redis.call(commands -> commands.set("shop:k1:values:s=contended", "V1 another node's"));
        });
        assertThat(redis.<Long>call(commands -> commands.exists("shop:k1:values:s=contended")))
                .isZero();
    }

    @Test
    void anotherNodesEvictionDefeatsAFillThatWaitsForTheCommit() {
        inTransaction(true, methods -> {
            methods.values("overtaken", () -> "old");
            CompletableFuture.runAsync(() -> {
                        b.cache("values").evict("overtaken");
                        a.catchUpWith(b);
                    })
                    .join();
        });
        assertThat(a.cache("values").get("overtaken")).isNull();
    }

    @Test
    void aPlainMethodRefreshesRedisToo() throws Exception {
        try (Node refreshing =
                Node.at(redis.port, "keyspace.caches.values.refresh-after=1ms").connected()) {
            refreshing.methods.values("refreshed", () -> "old");
            await(() -> refreshing.methods.values("refreshed", () -> "new").equals("new"));
        }
        assertThat(onTheOtherNode("refreshed")).isEqualTo("new");
    }
}
