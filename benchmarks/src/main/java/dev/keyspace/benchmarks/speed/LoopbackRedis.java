package dev.keyspace.benchmarks.speed;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import redis.embedded.RedisServer;

/** A Redis process on a free loopback port, and a connection to it. */
final class LoopbackRedis implements AutoCloseable {
    final int port;
    final LettuceConnectionFactory connections;
    private final RedisServer server;

    LoopbackRedis() throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        server = RedisServer.newRedisServer()
                .bind("127.0.0.1")
                .port(port)
                .setting("save \"\"")
                .build();
        server.start();
        connections = new LettuceConnectionFactory("127.0.0.1", port);
        connections.start();
    }

    @Override
    public void close() throws IOException {
        connections.destroy();
        server.stop();
    }
}
