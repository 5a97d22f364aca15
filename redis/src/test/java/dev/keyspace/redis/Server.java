package dev.keyspace.redis;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import redis.embedded.RedisServer;

/** A real Redis process on a free loopback port, and a client for looking into it. */
public final class Server implements AutoCloseable {
    public static final String HOST = "127.0.0.1";
    public static final String PASSWORD = "not-a-secret";

    public final int port = freePort();
    public final Path folder = Files.createTempDirectory("redis");
    private final RedisServer process;
    private final RedisClient client = RedisClient.create("redis://" + PASSWORD + "@" + HOST + ":" + port);

    public Server() throws IOException {
        process = RedisServer.newRedisServer()
                .bind(HOST)
                .port(port)
                .setting("save \"\"")
                .setting("dir " + folder)
                .setting("requirepass " + PASSWORD)
                .build();
        process.start();
    }

    public static int freePort() {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return free.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public <T> T call(Function<RedisCommands<String, String>, T> command) {
        try (var connection = client.connect()) {
            return command.apply(connection.sync());
        }
    }

    public void restart() throws IOException {
        process.stop();
        process.start();
    }

    @Override
    public void close() throws IOException {
        client.shutdown(Duration.ZERO, Duration.ofSeconds(5));
        process.stop();
        org.springframework.util.FileSystemUtils.deleteRecursively(folder);
    }
}
