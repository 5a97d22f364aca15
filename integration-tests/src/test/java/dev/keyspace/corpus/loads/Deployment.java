package dev.keyspace.corpus.loads;

import dev.keyspace.redis.KeyspaceRedisAutoConfiguration;
import dev.keyspace.spring.KeyspaceCustomizer;
import dev.keyspace.spring.autoconfigure.KeyspaceAutoConfiguration;
import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import redis.embedded.RedisServer;

/** A Redis on loopback, and the nodes that the table needs, each started on first use. All have one clock and one source. */
final class Deployment implements AutoCloseable {
    private static final String HOST = "127.0.0.1";
    private static final String PREFIX = "loads";
    private static final String ROUND_TRIP_KEY = "round-trip";

    private final OtherThreads otherThreads = new OtherThreads();
    private final Source source = new Source(otherThreads);
    private final AtomicLong nanos = new AtomicLong();
    private final Map<List<Object>, CompletableFuture<Node>> nodes = new HashMap<>();
    private final Deque<ConfigurableApplicationContext> contexts = new ArrayDeque<>();
    private final int port = freePort();
    private final RedisServer server;
    private final RedisClient client = RedisClient.create("redis://" + HOST + ":" + port);
    private final RedisCommands<String, String> redis;

    @ImportAutoConfiguration({KeyspaceAutoConfiguration.class, KeyspaceRedisAutoConfiguration.class})
    static class AutoConfigured {}

    Deployment(Path folder) throws IOException {
        server = RedisServer.newRedisServer()
                .bind(HOST)
                .port(port)
                .setting("save \"\"")
                .setting("dir " + folder)
                .build();
        server.start();
        redis = client.connect().sync();
    }

    private static int freePort() throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName(HOST))) {
            return free.getLocalPort();
        }
    }

    OtherThreads otherThreads() {
        return otherThreads;
    }

    Node node(Wiring wiring, Tier tier, Settings settings) {
        return startOnce(List.of(wiring, tier, settings), () -> start(wiring, tier, settings));
    }

    /** A node that is never the one under test. It shows what the others have put into Redis. */
    Node secondNode() {
        return startOnce(List.of(), () -> start(Wiring.DEFAULT, Tier.SHARED, Settings.TTL_ONLY));
    }

    /** A failure is kept too, since trying again for each of a node's cells would take minutes. */
    private Node startOnce(List<Object> name, Supplier<Node> start) {
        return nodes.computeIfAbsent(name, first -> CompletableFuture.supplyAsync(start, Runnable::run))
                .join();
    }

    private Node start(Wiring wiring, Tier tier, Settings settings) {
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        Map<String, Object> properties = settings.properties(tier);
        if (tier == Tier.SHARED) {
            properties.put("keyspace.redis.prefix", PREFIX);
            properties.put("keyspace.redis.timeout", "10s");
            context.registerBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory(HOST, port));
        }
        context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("table", properties));
        context.register(AutoConfigured.class);
        // As a ready-made singleton, it is not closed with the context.
        context.getBeanFactory().registerSingleton("otherThreads", otherThreads);
        context.registerBean("source", Source.class, () -> source);
        context.registerBean(KeyspaceCustomizer.class, () -> builder -> builder.clock(nanos::get));
        context.registerBean("applicationTaskExecutor", Executor.class, () -> otherThreads::execute);
        context.registerBean(
                DataSourceTransactionManager.class,
                () -> new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
        contexts.push(context);
        contexts.push(wiring.start(context));
        Node node = new Node(contexts.getFirst(), false);
        if (tier == Tier.SHARED) {
            otherThreads.await("the node has reached Redis", () -> {
                expireInRedis(ROUND_TRIP_KEY);
                awaitRedis(node);
                return redis.exists(redisKey(ROUND_TRIP_KEY)) == 1;
            });
        }
        return node;
    }

    void advanceClock(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    /** Redis does not follow the test's clock, so a value that is to expire there is deleted. */
    void expireInRedis(String key) {
        redis.del(redisKey(key));
    }

    Duration ttlInRedis(String key) {
        return Duration.ofMillis(redis.pttl(redisKey(key)));
    }

    private static String redisKey(String key) {
        return PREFIX + ":k1:" + Methods.CACHE + ":s=" + key;
    }

    /**
     * Returns once Redis has answered what the node has sent so far. A blocking eviction and a blocking load each wait
     * for their replies, and so for the commands before them.
     */
    void awaitRedis(Node node) {
        otherThreads.run(() -> {
            node.cache().evict(ROUND_TRIP_KEY);
            node.cache().get(ROUND_TRIP_KEY, () -> "value");
        });
    }

    @Override
    public void close() throws IOException {
        try {
            contexts.forEach(ConfigurableApplicationContext::close);
            client.shutdown(Duration.ZERO, Duration.ofSeconds(5));
            otherThreads.close();
        } finally {
            server.stop();
        }
    }
}
