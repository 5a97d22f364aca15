package dev.keyspace.redis;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Bursts, restarts, shutdowns and nodes whose settings differ. */
@Tag("slow")
@Timeout(120)
@ExtendWith(OutputCaptureExtension.class)
class DeploymentTest extends Servers {
    record Id(long number) {}

    @Test
    void fiftyThousandAsynchronousPutsAllArrive() throws Exception {
        int port = server();
        Node a = node(port, "keyspace.redis.timeout=250ms");
        a.cache("values").put("before", "kept");
        Mono.fromRunnable(() -> IntStream.range(0, 50_000)
                        .forEach(key -> a.cache("values").put(key, key)))
                .subscribeOn(Schedulers.parallel())
                .block();
        Node b = node(port);
        b.catchUpWith(a);
        assertThat(b.cache("values").get("before", String.class)).isEqualTo("kept");
        assertThat(Long.parseLong(cli(port, "dbsize"))).isGreaterThan(50_000);
    }

    @Test
    void rememberedEvictionsAreSentOnce() throws Exception {
        int port = server();
        Relay relay = closedLater(new Relay(port));
        Node a = node(relay.port(), "keyspace.redis.timeout=250ms");
        relay.cut();
        await(() -> a.state("state").equals("disconnected"));
        IntStream.range(0, 9_000).forEach(a.cache("values")::evict);
        relay.mend();
        a.connected();
        assertThat(calls(port, "unlink")).isBetween(9_000L, 9_500L);
    }

    @Test
    void aClearDoesNotWaitForItsSweepAndHoldsUpNoChange() throws Exception {
        int port = server("enable-debug-command local");
        Node a = node(port);
        Node b = node(port);
        cli(port, "debug populate 1000000");
        awaitHeartbeats(port, 6);
        b.cache("values").put("k", "old");
        a.cache("values").clear();
        a.cache("values").put("after", "new");
        await(() -> !b.holds("values", "k"));
        assertThat(b.cache("values").get("k")).isNull();
        assertThat(b.cache("values").get("after", String.class)).isEqualTo("new");
        assertThat(calls(port, "scan")).isLessThan(900);
        a.connected();
        assertThat(cli(port, "keys shop:k1:*")).isEqualTo("shop:k1:values:s=after");
    }

    @Test
    void anOldDumpIsSeenByCachesAndNodesThatComeLater() throws Exception {
        int port = server();
        try (Node first = new Node("spring.data.redis.port=" + port, "keyspace.defaults.shared=values").connected()) {
            first.cache("one").put("k", "old");
            first.cache("two").put("k", "old");
            cli(port, "save");
            first.cache("one").evict("k");
            first.cache("two").evict("k");
        }
        Node running = node(port, "keyspace.defaults.shared=values");
        restart(port);
        await(() -> !running.state("local_flushes").equals(1L));
        assertThat(cli(port, "exists shop:k1:one:s=k shop:k1:two:s=k")).isEqualTo("2");
        assertThat(running.connected().cache("one").get("k")).isNull();
        assertThat(node(port, "keyspace.defaults.shared=values").cache("two").get("k"))
                .isNull();
    }

    @Test
    void aNodeThatSharesOnlyInvalidationsRemovesTheOthersValues() throws Exception {
        int port = server();
        Node values = node(port);
        Node other = node(port, "keyspace.caches.values.shared=invalidate");
        List<Runnable> changes = List.of(
                () -> other.cache("values").evict("k"),
                () -> other.cache("values").put("k", "new"),
                () -> other.cache("values").clear());
        for (Runnable change : changes) {
            values.cache("values").put("k", "old");
            change.run();
            values.catchUpWith(other);
            assertThat(values.cache("values").get("k")).isNull();
        }
    }

    @Test
    void anEvictionWithAnotherVersionOfTheKeyClassLeavesNoValue() throws Exception {
        int port = server();
        Node a = node(port);
        a.cache("values").put(new Id(1), "old");

        a.context
                .getBean(StringRedisTemplate.class)
                .convertAndSend(
                        "shop:events:0",
                        "1 2-other 1 DROP values object=dev.keyspace.redis.DeploymentTest%24Id(l=1,s=gone)");
        await(() -> !a.holds("values", new Id(1)));
        assertThat(a.connected().cache("values").get(new Id(1))).isNull();
    }

    @Test
    void anEvictionFromATaskThatEndsDuringShutdownArrives(CapturedOutput output) throws Exception {
        int port = server();
        Node other = node(port);
        other.cache("values").put("k", "old");
        Node closing = new Node(
                        beans -> beans.registerBean(ThreadPoolTaskExecutor.class, () -> {
                            ThreadPoolTaskExecutor executor = new ThreadPoolTaskExecutor();
                            executor.setWaitForTasksToCompleteOnShutdown(true);
                            executor.setAwaitTerminationSeconds(60);
                            return executor;
                        }),
                        "spring.data.redis.port=" + port)
                .connected();
        ThreadPoolTaskExecutor executor = closing.context.getBean(ThreadPoolTaskExecutor.class);
        Cache cache = closing.cache("values");
        executor.execute(() -> {
            await(executor.getThreadPoolExecutor()::isShutdown);
            cache.evict("k");
        });
        closing.close();
        await(() -> other.cache("values").get("k") == null);
        assertThat(output).doesNotContain("already closed", "WARN");

        await(() -> Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> thread.getName().equals("keyspace-redis"))
                        .count()
                == 1);
    }

    @Test
    void aFactoryDeclaredByItsInterfaceIsFoundBeforeItIsMade() throws Exception {
        int port = server();
        Node a = closedLater(new Node(beans -> {
            beans.registerBean(
                    "early",
                    String.class,
                    () -> beans.getBean(CacheManager.class).toString());
            beans.registerBean(RedisConnectionFactory.class, () -> new LettuceConnectionFactory(Server.HOST, port));
        }));
        share(a, node(port));
    }
}
