package dev.keyspace.redis;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import redis.embedded.RedisServer;

/** A real Redis process on a free loopback port, and a client for looking into it. */
public final class Server implements AutoCloseable {
    public static final String HOST = "127.0.0.1";
    public static final String PASSWORD = "not-a-secret";
    /** The path of a server to run instead of the Redis 6.2 that comes with the tests. */
    private static final String PROGRAM = System.getProperty("redis.server");

    public final int port = freePort();
    public final Path folder = Files.createTempDirectory("redis");
    private final RedisServer process;
    private final RedisClient client = RedisClient.create("redis://" + PASSWORD + "@" + HOST + ":" + port);

    public Server() throws IOException {
        var builder = RedisServer.newRedisServer();
        if (PROGRAM != null) {
            builder.executableProvider(() -> new File(PROGRAM));
        }
        process = builder.bind(HOST)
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

    /** How often the server has run a command. */
    public long calls(String command) {
        Matcher count = Pattern.compile("cmdstat_" + command + ":calls=(\\d+)")
                .matcher(call(commands -> commands.info("commandstats")));
        return count.find() ? Long.parseLong(count.group(1)) : 0;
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
