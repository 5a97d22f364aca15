package dev.keyspace.redis.internal.tier;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Relay;
import dev.keyspace.redis.Server;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Loads and their leases, on three nodes of which the first reaches Redis through a relay. */
@Timeout(120)
class OneLoadTest {
    private static Server redis;
    private static Relay relay;
    private static List<Node> nodes;

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final AtomicInteger loads = new AtomicInteger();
    private final CompletableFuture<Object> source = new CompletableFuture<>();

    @BeforeAll
    static void start() throws IOException {
        redis = new Server();
        relay = new Relay(redis.port);
        nodes = List.of(
                Node.at(relay.port()).connected(),
                Node.at(redis.port).connected(),
                Node.at(redis.port, "keyspace.redis.load-wait=2s").connected());
    }

    @AfterAll
    static void stop() throws IOException {
        nodes.forEach(Node::close);
        relay.close();
        redis.close();
    }

    @AfterEach
    void endThreads() {
        source.complete("unused");
        threads.shutdownNow();
    }

    private Future<Object> startSlowLoad(String key) {
        Future<Object> first = threads.submit(() -> nodes.get(0).methods.sync(key, () -> {
            loads.incrementAndGet();
            return source.get();
        }));
        await(() -> loads.get() == 1);
        return first;
    }

    private static boolean inRedis(String key) {
        return redis.call(commands -> commands.exists("shop:k1:values:s=" + key)) == 1;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void othersWaitForTheValueAndReactiveCallersDoNotBlock(boolean afterAClear) throws Exception {
        String key = "one" + afterAClear;
        if (afterAClear) {
            nodes.get(0).cache("values").put(key, "old");
            redis.call(commands -> commands.set("shop:g1:values", "no generation"));
            nodes.get(0).manager.getNativeCache("values").clear();
        }
        Future<Object> first = startSlowLoad(key);
        long asked = redis.calls("eval");
        Future<Object> second = threads.submit(() -> nodes.get(1).methods.sync(key, loads::incrementAndGet));
        CompletableFuture<Object> third = nodes.get(2)
                .methods
                .syncMono(key, Mono.fromSupplier(loads::incrementAndGet))
                .toFuture();
        await(() -> redis.calls("eval") > asked + 12);
        source.complete("first");
        assertThat(List.of(first.get(), second.get(), third.get())).containsOnly("first");
        assertThat(loads).hasValue(1);
    }

    @Test
    void whenTheLoadFailsAnotherNodeLoads() throws Exception {
        startSlowLoad("fails");
        Future<Object> second = threads.submit(() -> nodes.get(1).methods.sync("fails", () -> "second"));
        source.completeExceptionally(new IOException());
        assertThat(second.get()).isEqualTo("second");
        assertThat(nodes.get(0).methods.sync("fails", () -> "again")).isEqualTo("second");
    }

    @Test
    @Tag("slow")
    void whenTheLoadersNodeIsLostAnotherLoads() throws Exception {
        startSlowLoad("lost");
        relay.cut();
        try {
            assertThat(nodes.get(1).methods.sync("lost", () -> "second")).isEqualTo("second");
            assertThat(nodes.get(2).methods.sync("lost", () -> "third")).isEqualTo("second");
        } finally {
            await(() -> nodes.get(0).state("state").equals("disconnected"));
            relay.mend();
            nodes.get(0).connected();
        }
    }

    @Test
    @Tag("slow")
    void aWaitIsBoundedAndAllEndWithOneValue() throws Exception {
        Future<Object> first = startSlowLoad("slow");
        assertThat(nodes.get(2).methods.sync("slow", () -> "impatient")).isEqualTo("impatient");
        source.complete("late");
        assertThat(first.get()).isEqualTo("late");
        assertThat(nodes.stream().map(node -> node.cache("values").get("slow", String.class)))
                .containsOnly("impatient");
    }

    @Test
    void missesThatAreNeverStoredLeaveNoLease() {
        Node.Methods methods = nodes.get(1).methods;
        Callable<Object> failing = () -> {
            throw new IOException();
        };
        nodes.get(1).cache("values").get("byHand");
        assertThat(inRedis("byHand")).isFalse();
        long removals = redis.calls("unlink");
        assertThatThrownBy(() -> methods.values("plain", failing)).isInstanceOf(IOException.class);
        assertThatThrownBy(() -> methods.sync("sync", failing)).isInstanceOf(IOException.class);
        methods.mono("mono", Mono.error(new IOException())).onErrorComplete().block();
        await(() -> redis.calls("unlink") >= removals + 3);
        assertThat(Stream.of("plain", "sync", "mono")).noneMatch(OneLoadTest::inRedis);
    }

    @Test
    void aValueFromRedisCostsWhatItsFetchTook() throws Exception {
        nodes.get(1).methods.values("fetched", () -> "v");
        try (Node fresh = Node.at(redis.port).connected()) {
            await(() -> fresh.cache("values").get("fetched") != null);
            assertThat(fresh.manager.getNativeCache("values").stats().usualCost())
                    .hasValueSatisfying(cost -> assertThat(cost).isPositive());
        }
    }

    @Test
    void aPlainMethodOnAnEventLoopWritesToRedis() {
        Mono.fromCallable(() -> nodes.get(0).methods.values("loop", () -> "v"))
                .subscribeOn(Schedulers.parallel())
                .block();
        await(() -> "v".equals(nodes.get(1).cache("values").get("loop", String.class)));
    }
}
