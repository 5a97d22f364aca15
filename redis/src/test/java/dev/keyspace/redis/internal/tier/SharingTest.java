package dev.keyspace.redis.internal.tier;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Server;
import dev.keyspace.redis.internal.format.RedisValue;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Two nodes and a Redis that works. */
@Timeout(120)
class SharingTest {

    private static Server redis;
    private static Node a;
    private static Node b;

    private final AtomicInteger loads = new AtomicInteger();

    record Offer(String name, List<Long> prices) {}

    @BeforeAll
    static void start() throws IOException {
        redis = new Server();
        String[] more = {
            "keyspace.caches.timed.shared=values", "keyspace.caches.timed.ttl=1h",
            "keyspace.caches[v*].shared=values", "keyspace.caches[v*].max-entries=1",
            "keyspace.caches.fresh.shared=values", "keyspace.caches.fresh.refresh-after=1ms",
            // The name v* is also a pattern, whose cap is not meant for this cache.
            "keyspace.caches.values.max-entries=0"
        };
        a = Node.at(redis.port, more).connected();
        b = Node.at(redis.port, more).connected();
    }

    @AfterAll
    static void stop() throws IOException {
        a.close();
        b.close();
        redis.close();
    }

    @BeforeEach
    void empty() {
        a.manager.resetCaches();
        b.catchUpWith(a);
    }

    @Test
    void manyKeysAreEvictedInOneMessage() {
        List<Integer> ids = IntStream.range(0, 50).boxed().toList();
        a.methods.all(ids, id -> "old");
        b.methods.all(ids, id -> "unused");
        long published = redis.calls("publish");

        a.methods.evictAll(ids);

        // Both nodes' heartbeats are messages too.
        assertThat(redis.calls("publish") - published).isLessThan(ids.size() / 2);
        b.catchUpWith(a);
        assertThat(b.methods.all(ids, id -> "new").values()).containsOnly("new");
    }

    @Test
    void aMethodsOwnTtlIsBoundedByLocalTtlOnlyWhereRedisHasTheValue() {
        a.methods.putForTwoHours("key", "value");

        assertThat(a.manager.getNativeCache("invalidate").ttl("key").orElseThrow())
                .isGreaterThan(Duration.ofHours(1));
        assertThat(a.manager.getNativeCache("values").ttl("key").orElseThrow())
                .isLessThanOrEqualTo(Duration.ofMinutes(5));
    }

    private Object load() {
        return new Offer("load", List.of((long) loads.incrementAndGet()));
    }

    @Test
    void aMissIsFilledFromWhatAnotherNodeLoadedOnEveryPath() throws Exception {
        for (Node node : List.of(a, b)) {
            node.methods.values("plain", this::load);
            node.methods.sync("sync", this::load);
            assertThat(node.methods.values("null", () -> loads.incrementAndGet() > 0 ? null : ""))
                    .isNull();
            node.methods.mono("mono", Mono.fromSupplier(this::load)).block();
            assertThat(node.methods
                            .syncMono("syncMono", Mono.fromSupplier(this::load))
                            .block())
                    .isEqualTo(new Offer("load", List.of(5L)));
            await(() -> redis.call(commands -> commands.strlen("shop:k1:values:s=syncMono")) > RedisValue.HEADER_BYTES);
        }
        assertThat(loads).hasValue(5);
        assertThat(b.context
                        .getBean(MeterRegistry.class)
                        .get("keyspace.shared.gets")
                        .tags("cache", "values", "result", "hit")
                        .functionCounter()
                        .count())
                .isGreaterThanOrEqualTo(5);
    }

    @Test
    void fillsDoNotKnockEachOtherOutAndLocalHitsTouchNoNetwork() throws Exception {
        Object asked = null;
        for (int round = 0; round < 5; round++) {
            for (Node node : List.of(a, b)) {
                node.methods.invalidate("k", this::load);
                node.methods.values("k", this::load);
                node.methods.named("named", this::load);
                (node == a ? b : a).catchUpWith(node);
            }
            asked = asked == null ? List.of(b.state("hits"), b.state("misses")) : asked;
        }
        assertThat(loads).hasValue(5);
        assertThat(List.of(b.state("hits"), b.state("misses"))).isEqualTo(asked);
    }

    @ParameterizedTest
    @ValueSource(strings = {"values", "invalidate"})
    void anOverwriteAnEvictionAndAClearReachTheOtherNode(String cache) {
        b.cache(cache).get("k", () -> "old");
        assertThat(a.cache(cache).get("k", String.class)).isEqualTo(cache.equals("values") ? "old" : null);
        a.methods.put("k", "new");
        await(() -> !b.holds(cache, "k"));
        assertThat(b.cache(cache).get("k", () -> "new")).isEqualTo("new");
        assertThat(a.holds(cache, "k")).isTrue();
        a.cache(cache).evict("k");
        await(() -> !b.holds(cache, "k"));
        assertThat(b.cache(cache).get("k", () -> "again")).isEqualTo("again");
        a.cache(cache).clear();
        await(() -> !b.holds(cache, "k"));
        assertThat(b.cache(cache).get("k")).isNull();
    }

    @Test
    void aLoadThatAnEvictionOvertakesIsStoredNowhere() throws Exception {
        Callable<Object> overtaken = () -> {
            b.cache("values").evict("k");
            b.cache("invalidate").evict("k");
            a.catchUpWith(b);
            return "old";
        };
        assertThat(List.of(
                        a.methods.values("k", overtaken),
                        a.methods.sync("k", overtaken),
                        a.methods.invalidate("k", overtaken)))
                .containsOnly("old");
        assertThat(a.holds("invalidate", "k")).isFalse();
        assertThat(a.cache("values").get("k")).isNull();
    }

    @Test
    void aLocalCopyLivesUntilTheSharedDeadlineOrLocalTtl() {
        a.cache("timed").put("k", "v");
        assertThat(redis.<Long>call(commands -> commands.ttl("shop:k1:timed:s=k")))
                .isBetween(3_500L, 3_600L);
        assertThat(a.manager.getNativeCache("timed").ttl("k").orElseThrow().toSeconds())
                .isBetween(200L, 300L);
        b.catchUpWith(a);
        redis.call(commands -> commands.expire("shop:k1:timed:s=k", 100));
        b.cache("timed").get("k");
        assertThat(b.manager.getNativeCache("timed").ttl("k").orElseThrow().toSeconds())
                .isBetween(50L, 100L);
    }

    @Test
    void aRefreshGoesToTheSourceAndUpdatesRedis() {
        a.cache("fresh").get("k", () -> "old");
        await(() -> a.cache("fresh").get("k", () -> "new").equals("new"));
        assertThat(b.cache("fresh").get("k", String.class)).isEqualTo("new");
    }

    @Test
    void aLocalEvictionForMemoryIsNotBroadcast() {
        b.cache("v*").get("k", () -> "v");
        IntStream.range(0, 5).forEach(key -> a.cache("v*").get(key == 0 ? "k" : key, () -> "v"));
        b.catchUpWith(a);
        assertThat(List.of(a.holds("v*", "k"), b.holds("v*", "k"))).containsExactly(false, true);
    }

    @Test
    void keysThatLookAlikeStayDistinct() {
        List<Object> keys = List.of(
                1,
                1L,
                "1",
                new SimpleKey("a,b"),
                new SimpleKey("a", "b"),
                List.of("a", "b"),
                "* \n{}\u0000\uD800",
                new Offer("", List.of()));
        keys.forEach(key -> a.cache("values").put(key, keys.indexOf(key)));
        b.catchUpWith(a);
        assertThat(keys).allMatch(key -> b.cache("values").get(key, Integer.class) == keys.indexOf(key));
        for (Object key : keys) {
            assertThat(b.holds("values", key)).isTrue();
            a.cache("values").evict(key);
            await(() -> !b.holds("values", key));
        }
    }

    record User(long id, String name) {
        @Override
        public boolean equals(Object other) {
            return other instanceof User that && id == that.id;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(id);
        }
    }

    @Test
    void anEqualKeyWithOtherFieldsEvictsTheValue() throws Exception {
        b.methods.values(new User(1, "before"), () -> "old");
        assertThat(b.holds("values", new User(1, "any"))).isTrue();
        a.cache("values").evict(new User(1, "renamed"));
        b.catchUpWith(a);
        assertThat(b.methods.values(new User(1, "before"), () -> "new")).isEqualTo("new");
    }

    @Test
    void asynchronousLoadersMayWaitForOneAnother() {
        CountDownLatch all = new CountDownLatch(40);
        List<CompletableFuture<Boolean>> results = IntStream.range(0, 40)
                .mapToObj(key -> CompletableFuture.supplyAsync(
                                () -> a.cache("values").retrieve(key, () -> {
                                    all.countDown();
                                    await(() -> all.getCount() == 0);
                                    return CompletableFuture.completedFuture(true);
                                }),
                                task -> new Thread(task).start())
                        .thenCompose(result -> result))
                .toList();
        assertThat(results).allMatch(CompletableFuture::join);
    }

    @Test
    void aKeyThatOthersCouldNotEvictIsNotCached() throws Exception {
        File key = new File("a");
        a.methods.invalidate(key, this::load);
        a.methods.invalidate(key, this::load);
        assertThat(loads).hasValue(2);
    }

    @Test
    void aClearKeepsTheNextPutSendsNoKeysAndTouchesNothingElse() {
        redis.call(commands -> commands.mset(Map.of("shop2:k1:v%2A:s=k", "theirs", "shop:k1:v%2A2:s=k", "theirs")));
        a.cache("values").put("kept", 1);
        IntStream.range(0, 2_500).forEach(key -> a.cache("v*").put(key, key));
        Mono.fromRunnable(() -> {
                    a.cache("v*").clear();
                    a.cache("v*").put(7, "after");
                })
                .subscribeOn(Schedulers.parallel())
                .block();
        b.catchUpWith(a);
        assertThat(b.cache("v*").get(7, String.class)).isEqualTo("after");
        assertThat(a.holds("v*", 7)).isTrue();
        assertThat(redis.<Long>call(commands -> commands.exists(
                        "shop2:k1:v%2A:s=k", "shop:k1:v%2A2:s=k", "shop:k1:values:s=kept", "shop:k1:v%2A:i=8")))
                .isEqualTo(3);
        assertThat(redis.<String>call(commands -> commands.info("commandstats")))
                .contains("cmdstat_scan")
                .doesNotContain("cmdstat_keys");
    }

    @Test
    void theReleasedMetersAndEndpointFieldsKeepTheirNames() {
        assertThat(a.context.getBean(MeterRegistry.class).getMeters().stream()
                        .map(meter ->
                                meter.getId().getName() + " " + meter.getId().getType() + " "
                                        + meter.getId().getTags().stream()
                                                .map(tag -> tag.getKey())
                                                .toList()))
                .contains(
                        "keyspace.shared.gets COUNTER [cache, result]",
                        "keyspace.shared.invalidations COUNTER [cache, direction]",
                        "keyspace.shared.errors COUNTER [cache, kind]",
                        "keyspace.shared.flushes COUNTER []",
                        "keyspace.shared.connected GAUGE []",
                        "keyspace.shared.pending GAUGE []");
        assertThat(List.of(
                        "state",
                        "prefix",
                        "timeout_ms",
                        "local_ttl_ms",
                        "pending_changes",
                        "hits",
                        "misses",
                        "errors",
                        "invalidations_sent",
                        "invalidations_received",
                        "local_flushes",
                        "caches"))
                .allMatch(field -> a.state(field) != null);
    }

    @Test
    void putIfAbsentHasOneWinnerAcrossNodes() {
        assertThat(a.cache("values").putIfAbsent("k", "first")).isNull();
        assertThat(b.cache("values").putIfAbsent("k", "second").get()).isEqualTo("first");
    }

    @Test
    void anUnreadableValueOrMessageIsACountedMiss() throws Exception {
        long errors = (Long) a.state("errors");
        redis.call(commands -> commands.set("shop:k1:values:s=junk", "V1 and then no value"));
        redis.call(commands -> commands.lpush("shop:k1:values:s=list", "wrong type"));
        for (Node node : List.of(a, b)) {
            node.methods.values("junk", this::load);
            node.methods.values("list", this::load);
        }
        assertThat(loads).hasValue(2);
        assertThat(a.state("errors")).isEqualTo(errors + 1);
        redis.call(commands -> commands.publish("shop:events:0", "junk"));
        await(() -> !a.holds("values", "junk") && !b.holds("values", "junk"));
        assertThat(a.state("errors")).isEqualTo(errors + 2);
    }

    @Test
    void aGapInANodesMessagesDropsLocalCopies() throws Exception {
        redis.call(commands -> commands.publish("shop:events:0", "1 other 1 BEAT "));
        a.catchUpWith(b);
        a.methods.invalidate("k", this::load);
        redis.call(commands -> commands.publish("shop:events:0", "1 other 2 BEAT "));
        a.catchUpWith(b);
        assertThat(a.holds("invalidate", "k")).isTrue();
        redis.call(commands -> commands.publish("shop:events:0", "1 other 4 BEAT "));
        await(() -> !a.holds("invalidate", "k"));
    }
}
