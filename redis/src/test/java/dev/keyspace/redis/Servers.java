package dev.keyspace.redis;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Processes of the redis-server on the PATH, on free loopback ports. They end with each test. */
public abstract class Servers {
    @TempDir
    public Path folder;

    private final Map<Integer, Process> processes = new HashMap<>();
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    @AfterEach
    void stopAll() throws Exception {
        try {
            for (AutoCloseable each : opened) {
                each.close();
            }
        } finally {
            for (int port : processes.keySet()) {
                kill(port);
            }
        }
    }

    public int server(String... settings) throws Exception {
        int port = Server.freePort();
        boolean sentinel = settings.length > 0 && settings[0].startsWith("sentinel");
        Files.writeString(
                Files.createDirectory(home(port)).resolve("redis.conf"),
                "bind 127.0.0.1\nport " + port + "\n" + (sentinel ? "" : "save \"\"\nrepl-diskless-sync-delay 0\n")
                        + String.join("\n", settings));
        start(port, sentinel ? "--sentinel" : "--daemonize no");
        return port;
    }

    private Path home(int port) {
        return folder.resolve("redis-" + port);
    }

    private void start(int port, String options) throws Exception {
        processes.put(
                port,
                new ProcessBuilder(("redis-server redis.conf " + options).split(" "))
                        .directory(home(port).toFile())
                        .redirectOutput(home(port).resolve("log").toFile())
                        .start());
        await(() -> cli(port, "ping").matches("(?s)PONG|NOAUTH.*"));
    }

    public void kill(int port) throws InterruptedException {
        processes.get(port).destroyForcibly().waitFor();
    }

    public void restart(int port) throws Exception {
        kill(port);
        start(port, "--daemonize no");
    }

    public int replicaOf(int primary) throws Exception {
        int replica = server("replicaof 127.0.0.1 " + primary);
        await(() -> cli(replica, "info replication").contains("master_link_status:up"));
        return replica;
    }

    /** A member of a cluster that has met the others, and has no slots yet. */
    public int clusterMember(List<Integer> others) throws Exception {
        int bus = Server.freePort();
        int port = server(
                "cluster-enabled yes",
                "cluster-port " + bus,
                "cluster-node-timeout 2000",
                "cluster-replica-validity-factor 0");
        cli(port, "cluster set-config-epoch " + (others.size() + 1));
        for (int other : others) {
            cli(other, "cluster meet 127.0.0.1 " + port + " " + bus);
        }
        return port;
    }

    public List<Integer> cluster(int shards) throws Exception {
        List<Integer> ports = new ArrayList<>();
        for (int i = 0; i < shards; i++) {
            ports.add(clusterMember(ports));
            cli(ports.get(i), "cluster addslotsrange " + 16_384 * i / shards + " " + (16_384 * (i + 1) / shards - 1));
        }
        for (int port : ports) {
            await(() -> cli(port, "cluster info").contains("cluster_state:ok"));
        }
        return ports;
    }

    public static String addresses(List<Integer> ports) {
        return ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
    }

    public <T extends AutoCloseable> T closedLater(T resource) {
        opened.push(resource);
        return resource;
    }

    public Node node(String... properties) {
        return closedLater(new Node(properties)).connected();
    }

    public Node node(int port, String... more) {
        return node(Stream.concat(Stream.of("spring.data.redis.port=" + port), Stream.of(more))
                .toArray(String[]::new));
    }

    public static String cli(int port, String arguments) throws Exception {
        return run("redis-cli -h 127.0.0.1 -p " + port + " " + arguments).strip();
    }

    /** How often a server has run a command. */
    public static long calls(int port, String command) throws Exception {
        Matcher count = Pattern.compile("cmdstat_" + command + ":calls=(\\d+)").matcher(cli(port, "info commandstats"));
        return count.find() ? Long.parseLong(count.group(1)) : 0;
    }

    /** Returns once the nodes have had this many heartbeats between them. */
    public static void awaitHeartbeats(int port, int heartbeats) throws Exception {
        long before = calls(port, "publish");
        org.awaitility.Awaitility.await()
                .pollInterval(Duration.ofMillis(200))
                .atMost(Duration.ofSeconds(60))
                .until(() -> calls(port, "publish") >= before + heartbeats);
    }

    public static String run(String command) throws Exception {
        return new String(
                new ProcessBuilder(command.split(" "))
                        .redirectErrorStream(true)
                        .start()
                        .getInputStream()
                        .readAllBytes(),
                StandardCharsets.UTF_8);
    }

    /** Puts, reads, an eviction and a clear all reach the other node. */
    public static void share(Node a, Node b) {
        a.connected();
        IntStream.range(0, 100).forEach(key -> a.cache("values").put(key, "v" + key));
        b.connected().catchUpWith(a);
        assertThat(IntStream.range(0, 100))
                .allMatch(key -> ("v" + key).equals(b.cache("values").get(key, String.class)));
        a.cache("values").evict(0);
        await(() -> !b.holds("values", 0));
        a.cache("values").clear();
        b.catchUpWith(a);
        assertThat(IntStream.range(0, 100)).allMatch(key -> b.cache("values").get(key) == null);
    }
}
