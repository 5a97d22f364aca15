package dev.keyspace.redis.internal.link;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.KeyspaceRedisAutoConfiguration;
import dev.keyspace.redis.Node;
import dev.keyspace.redis.Relay;
import dev.keyspace.redis.Server;
import dev.keyspace.redis.internal.tier.RedisTier;
import dev.keyspace.spring.autoconfigure.KeyspaceConfiguration;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import reactor.core.publisher.Mono;

/** Node {@code a} reaches Redis through a relay that fails in various ways; {@code b} reaches it directly. */
@Timeout(180)
@Tag("slow")
class OutageTest {
    private static Server redis;
    private static Relay relay;
    private static Node a;
    private static Node b;

    @BeforeAll
    static void start() throws IOException {
        redis = new Server();
        relay = new Relay(redis.port);
        a = Node.at(relay.port());
        b = Node.at(redis.port);
    }

    @AfterAll
    static void stop() throws IOException {
        a.close();
        b.close();
        relay.close();
        redis.close();
    }

    @BeforeEach
    void mendAndEmpty() {
        relay.mend();
        a.connected().manager.resetCaches();
        b.connected().catchUpWith(a);
    }

    @ParameterizedTest
    @ValueSource(strings = {"cut", "stall", "restart", "flushall"})
    void aNodeDropsWhatItMayHaveMissed(String fault) throws Exception {
        a.methods.invalidate("k", () -> "old");
        Object flushes = b.state("local_flushes");
        switch (fault) {
            case "cut" -> relay.cut();
            case "stall" -> relay.hold(reply -> true);
            case "restart" -> redis.restart();
            default -> redis.call(RedisCommands::flushall);
        }
        await(() -> !a.holds("invalidate", "k"));
        relay.mend();
        if (fault.equals("flushall") || fault.equals("restart")) {
            await(() -> !b.state("local_flushes").equals(flushes));
        }
        a.connected().catchUpWith(b.connected());
    }

    @Test
    void aRestartFromAnOldDumpBringsNoEvictedValueBack() throws Exception {
        b.cache("values").put("k", "old");
        redis.call(RedisCommands::save);
        b.cache("values").evict("k");
        Object flushes = b.state("local_flushes");
        redis.restart();
        await(() -> !b.state("local_flushes").equals(flushes));
        assertThat(b.connected().cache("values").get("k")).isNull();
        assertThat(redis.<String>call(commands -> commands.info("stats")))
                .as("the dump was loaded")
                .doesNotContain("keyspace_hits:0");
        await(() -> redis.call(commands -> commands.exists("shop:k1:values:s=k")) == 0);
        Files.delete(redis.folder.resolve("dump.rdb"));
    }

    @Test
    void anInvalidationThatOvertakesAReadLeavesNoOldValue() throws Exception {
        b.cache("values").put("k", "outdated");
        a.catchUpWith(b);
        int held = relay.held.get();
        relay.hold(reply -> reply.contains("outdate"));
        CompletableFuture<?> read = a.cache("values").retrieve("k");
        await(() -> relay.held.get() > held);
        b.cache("values").put("k", "new");
        a.catchUpWith(b);
        relay.mend();
        assertThat(((Cache.ValueWrapper) read.get()).get()).isEqualTo("outdated");
        assertThat(a.cache("values").get("k", String.class)).isEqualTo("new");
    }

    @Test
    void reactiveCallersDoNotWaitForAStalledRedis() throws Exception {
        relay.hold(reply -> true);
        CompletableFuture<Object> plain = a.methods.mono("one", Mono.just("v")).toFuture();
        CompletableFuture<Object> sync =
                a.methods.syncMono("two", Mono.just("v")).toFuture();
        assertThat(a.methods.evictReactively("three").toFuture()).isCompleted();
        assertThat(List.of(plain, sync)).noneMatch(CompletableFuture::isDone);
        assertThat(a.state("pending_changes")).isEqualTo(1L);
        relay.mend();
        assertThat(List.of(plain.get(), sync.get())).containsOnly("v");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 25_000})
    void evictionsDuringAnOutageAreRememberedWithinABoundAndApplied(int evictions) throws Exception {
        b.methods.put(0, "old");
        relay.cut();
        await(() -> a.state("state").equals("disconnected"));
        for (int key = 0; key < evictions; key++) {
            a.cache("values").evict(key);
        }
        a.cache("invalidate").put(0, "new");
        assertThat((Long) a.state("pending_changes")).isBetween(2L, 10_002L);
        assertThat(a.methods.sync("other", () -> "works")).isEqualTo("works");
        relay.mend();
        await(() -> a.cache("values").get(0) == null && a.state("state").equals("connected"));
        await(() -> !b.holds("values", 0) && !b.holds("invalidate", 0));
        assertThat(b.cache("values").get(0)).isNull();
    }

    @Test
    void afterTheFirstTimeOutsCallersNoLongerWait() throws Exception {
        try (Node impatient =
                Node.at(relay.port(), "keyspace.redis.timeout=50ms").connected()) {
            relay.hold(reply -> true);
            for (int key = 0; key < 100; key++) {
                assertThat(impatient.methods.values(key, () -> "works")).isEqualTo("works");
            }
            assertThat((Long) impatient.state("errors")).isBetween(1L, 3L);
            await(() -> impatient.state("state").equals("disconnected"));
            relay.mend();
        }
    }

    @Test
    void startsWorksAndStaysHealthyWithoutRedisAndThenConnects() throws Exception {
        relay.cut();
        try (Node late = Node.at(relay.port())) {
            assertThat(late.methods.values("k", () -> "first")).isEqualTo("first");
            Object health = late.context.getBean("healthEndpoint");
            Object overall = health.getClass().getMethod("health").invoke(health);
            assertThat(overall).extracting("status.code").isEqualTo("UP");
            assertThat(overall).extracting("components.keyspace.details.state").isEqualTo("disconnected");
            relay.mend();
            assertThat(late.connected().holds("values", "k")).isFalse();
        }
    }

    @Test
    void withoutAConnectionStartUpSaysWhatToAdd() {
        new ApplicationContextRunner()
                .withUserConfiguration(KeyspaceConfiguration.class)
                .withConfiguration(AutoConfigurations.of(KeyspaceRedisAutoConfiguration.class))
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(RedisTier.class))
                .withPropertyValues("keyspace.defaults.shared=invalidate")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll("keyspace.defaults.shared", "spring-boot-starter-data-redis"));
    }
}
