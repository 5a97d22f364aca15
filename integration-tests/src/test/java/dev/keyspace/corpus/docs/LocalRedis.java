package dev.keyspace.corpus.docs;

import dev.keyspace.redis.KeyspaceRedisAutoConfiguration;
import java.io.IOException;
import java.net.ServerSocket;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import redis.embedded.RedisServer;

/** A Redis of the test's own, which takes the place of whichever one an example names. */
final class LocalRedis implements AutoCloseable {
    private static final String HOST = "127.0.0.1";

    private final RedisServer server;
    private final int port;

    LocalRedis() throws IOException {
        try (ServerSocket free = new ServerSocket(0)) {
            port = free.getLocalPort();
        }
        server = RedisServer.newRedisServer()
                .bind(HOST)
                .port(port)
                .setting("save \"\"")
                .build();
        server.start();
    }

    ApplicationContextRunner connect(ApplicationContextRunner runner) {
        return runner.withConfiguration(AutoConfigurations.of(KeyspaceRedisAutoConfiguration.class))
                .withBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory(HOST, port))
                .withPropertyValues("keyspace.redis.prefix=shop", "keyspace.redis.timeout=20s");
    }

    @Override
    public void close() throws IOException {
        server.stop();
    }
}
