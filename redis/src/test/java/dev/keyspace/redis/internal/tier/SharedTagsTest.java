package dev.keyspace.redis.internal.tier;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Relay;
import dev.keyspace.redis.Server;
import io.lettuce.core.ScanArgs;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Tags, bulk loads and expired values on two nodes. Node {@code a} reaches Redis through a relay. */
@Timeout(120)
class SharedTagsTest {
    private static final String ODD = "a b*{x}\n=:%é";

    private static Server redis;
    private static Relay relay;
    private static Node a;
    private static Node b;

    @BeforeAll
    static void start() throws IOException {
        redis = new Server();
        relay = new Relay(redis.port);
        a = Node.at(relay.port(), "keyspace.caches.values.stale-if-error=1h").connected();
        b = Node.at(redis.port).connected();
    }

    @AfterAll
    static void stop() throws IOException {
        a.close();
        b.close();
        relay.close();
        redis.close();
    }

    @Test
    void anEvictedTagTakesItsValuesFromEveryNodeAndFromRedis() throws Exception {
        a.methods.tagged("loaded", ODD, () -> "old");
        a.methods.putTagged("put", ODD, "old");
        a.methods.tagged("other", "a b", () -> "kept");
        b.catchUpWith(a);
        assertThat(Stream.of("loaded", "put").map(key -> b.cache("values").get(key, String.class)))
                .containsOnly("old");
        a.manager.evictTags(ODD);
        b.catchUpWith(a);
        assertThat(Stream.of(a, b).flatMap(node -> Stream.of("loaded", "put").map(node.cache("values")::get)))
                .containsOnlyNulls();
        assertThat(a.holds("invalidate", "put")).isFalse();
        assertThat(b.cache("values").get("other", String.class)).isEqualTo("kept");
        assertThat(a.methods.tagged("loaded", ODD, () -> "new"))
                .isEqualTo(b.methods.tagged("loaded", ODD, () -> "again"));
        assertThat(redis.<List<Long>>call(commands ->
                        commands.scan(ScanArgs.Builder.matches("shop:t1:*").limit(100_000)).getKeys().stream()
                                .map(commands::ttl)
                                .toList()))
                .isNotEmpty()
                .allMatch(seconds -> seconds > 0);
    }

    @Test
    void anEvictionDuringALoadStopsItsFillEvenBeforeTheMessageArrives() throws Exception {
        relay.hold(reply -> reply.contains(" TAGS "));
        try {
            a.methods.tagged("raced", "race", () -> {
                b.manager.evictTags("race");
                return "old";
            });
            assertThat(Stream.of(a, b).map(node -> node.cache("values").get("raced")))
                    .containsOnlyNulls();
        } finally {
            relay.mend();
        }
    }

    @Test
    void aValueThatLacksTheMethodsTagsIsLoadedAgain() throws Exception {
        a.cache("values").put("untagged", "old");
        b.catchUpWith(a);
        assertThat(b.methods.tagged("untagged", "t", () -> "new")).isEqualTo("new");
    }

    @Test
    void aHundredIdsAreAskedForBeforeAnyAnswerIsAwaited() throws Exception {
        List<Integer> ids = IntStream.range(0, 100).boxed().toList();
        b.methods.all(ids.subList(0, 50), id -> "b");
        relay.hold(reply -> reply.contains("V1"));
        CompletableFuture<Map<Integer, Object>> all =
                CompletableFuture.supplyAsync(() -> a.methods.all(ids, id -> "a"));
        await(() -> redis.call(commands -> commands.exists("shop:k1:values:i=99")) == 1);
        relay.mend();
        assertThat(all.get().keySet()).containsExactlyElementsOf(ids);
        assertThat(Collections.frequency(all.get().values(), "b")).isEqualTo(50);
        assertThat(b.methods.all(ids, id -> "again")).isEqualTo(all.get());
    }

    @Test
    void anExpiredCopyCoversAnOutageUntilAnotherNodeEvictsIt() throws Exception {
        Callable<Object> down = () -> {
            throw new ConnectException();
        };
        a.methods.values("stale", () -> "old");
        a.manager.getNativeCache("values").expire("stale", Duration.ofMillis(1));
        redis.call(commands -> commands.del("shop:k1:values:s=stale"));
        await(() -> !a.holds("values", "stale"));
        assertThat(a.methods.values("stale", down)).isEqualTo("old");
        assertThat(b.cache("values").get("stale")).isNull();
        b.cache("values").evict("stale");
        a.catchUpWith(b);
        assertThatThrownBy(() -> a.methods.sync("stale", down)).isInstanceOf(ConnectException.class);
    }

    @Test
    @Tag("slow")
    void thousandsOfIdsDoNotTimeOutAgainstAHealthyRedis() {
        List<Integer> ids = IntStream.range(1_000, 6_000).boxed().toList();
        try (Node first = Node.at(redis.port, "keyspace.redis.timeout=500ms").connected()) {
            assertThat(first.methods.all(ids, id -> "first")).isEqualTo(b.methods.all(ids, id -> "second"));
        }
    }
}
