package dev.keyspace.redis;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A cluster, a Sentinel failover and TLS, from the redis-server on the PATH. */
@Tag("slow")
@Timeout(240)
class TopologyTest {
    @TempDir
    Path folder;

    private final List<Process> processes = new ArrayList<>();

    @AfterEach
    void stopServers() throws InterruptedException {
        for (Process process : processes) {
            process.destroyForcibly().waitFor();
        }
    }

    private int server(boolean sentinel, String... settings) throws Exception {
        int port = Server.freePort();
        Path home = Files.createDirectory(folder.resolve("redis-" + port));
        Path config = Files.writeString(
                home.resolve("redis.conf"),
                "bind 127.0.0.1\nport " + port + "\n" + (sentinel ? "" : "save \"\"\n") + String.join("\n", settings));
        List<String> command = new ArrayList<>(List.of("redis-server", config.toString()));
        command.addAll(sentinel ? List.of("--sentinel") : List.of());
        processes.add(new ProcessBuilder(command)
                .directory(home.toFile())
                .redirectOutput(home.resolve("log").toFile())
                .start());
        await(() -> cli(port, "ping").contains("PONG"));
        return port;
    }

    private static String cli(int port, String arguments) throws Exception {
        return run("redis-cli -h 127.0.0.1 -p " + port + " " + arguments);
    }

    private static String run(String command) throws Exception {
        return new String(
                new ProcessBuilder(command.split(" "))
                        .redirectErrorStream(true)
                        .start()
                        .getInputStream()
                        .readAllBytes(),
                StandardCharsets.UTF_8);
    }

    private static void share(Node a, Node b) {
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

    @Test
    void aClusterOfThree() throws Exception {
        List<Integer> ports = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            int bus = Server.freePort();
            int port = server(false, "cluster-enabled yes", "cluster-port " + bus);
            cli(port, "cluster set-config-epoch " + (i + 1));
            cli(port, "cluster addslotsrange " + 16_384 * i / 3 + " " + (16_384 * (i + 1) / 3 - 1));
            for (int other : ports) {
                cli(other, "cluster meet 127.0.0.1 " + port + " " + bus);
            }
            ports.add(port);
        }
        String nodes = ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(" "));

        for (int port : ports) {
            await(() -> cli(port, "cluster info").contains("cluster_state:ok"));
        }
        String property = "spring.data.redis.cluster.nodes=" + nodes.replace(' ', ',');
        try (Node a = new Node(property);
                Node b = new Node(property)) {
            share(a, b);
            for (int port : ports) {
                assertThat(cli(port, "info commandstats")).contains("cmdstat_scan", "cmdstat_eval");
            }
        }
    }

    @Test
    void aSentinelFailover() throws Exception {
        int master = server(false, "repl-diskless-sync-delay 0");
        int replica = server(false, "replicaof 127.0.0.1 " + master);
        await(() -> cli(replica, "info replication").contains("master_link_status:up"));
        int sentinel = server(
                true,
                "sentinel monitor main 127.0.0.1 " + master + " 1",
                "sentinel down-after-milliseconds main 1000",
                "sentinel failover-timeout main 3000");
        await(() -> cli(sentinel, "sentinel replicas main").contains("master-link-status\nok"));
        String[] properties = {
            "spring.data.redis.sentinel.master=main", "spring.data.redis.sentinel.nodes=127.0.0.1:" + sentinel
        };
        try (Node a = new Node(properties);
                Node b = new Node(properties)) {
            share(a, b);
            a.cache("values").put("k", "old");
            await(() -> cli(replica, "exists shop:k1:values:s=k").startsWith("1"));
            processes.get(0).destroyForcibly().waitFor();
            await(() ->
                    a.state("state").equals("disconnected") && b.state("state").equals("disconnected"));
            a.cache("values").evict("k");
            b.connected().catchUpWith(a);
            assertThat(b.cache("values").get("k")).isNull();
            share(a, b);
        }
    }

    @Test
    void tls() throws Exception {
        Path key = folder.resolve("key.pem");
        Path certificate = folder.resolve("certificate.pem");
        run(
                "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout "
                        + key + " -out " + certificate);
        int port = Server.freePort();
        server(false, "tls-port " + port, "tls-cert-file " + certificate, "tls-key-file " + key, "tls-auth-clients no");
        String[] properties = {
            "spring.data.redis.port=" + port,
            "spring.data.redis.ssl.bundle=test",
            "spring.ssl.bundle.pem.test.truststore.certificate=file:" + certificate
        };
        try (Node a = new Node(properties);
                Node b = new Node(properties)) {
            share(a, b);
        }
    }
}
