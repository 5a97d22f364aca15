package dev.keyspace.redis.internal.link;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Server;
import dev.keyspace.redis.Servers;
import io.lettuce.core.cluster.SlotHash;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.boot.SpringBootVersion;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** Clusters, failovers and TLS. */
@Tag("slow")
@Timeout(240)
class TopologyTest extends Servers {
    @Test
    void newNodesReadAndClearOnAClusterWithoutHanging() throws Exception {
        List<Integer> ports = cluster(3);
        String nodes = "spring.data.redis.cluster.nodes=" + addresses(ports);
        Node a = node(nodes);
        for (int trial = 0; trial < 6; trial++) {
            try (Node fresh = new Node(nodes)) {
                IntStream.range(0, 30).forEach(key -> fresh.cache("values").get(key));
                fresh.cache("values").clear();
                StringRedisTemplate own = fresh.context.getBean(StringRedisTemplate.class);
                own.opsForValue().set("own", "works");
                assertThat(own.opsForValue().get("own")).isEqualTo("works");
                share(fresh, a);
            }
        }
        for (int port : ports) {
            assertThat(cli(port, "info commandstats")).contains("cmdstat_scan", "cmdstat_eval");
        }
    }

    @Test
    void aShardThatFailsOverToALaggingReplicaBringsNothingBack() throws Exception {
        List<Integer> ports = cluster(3);
        int primary = ports.get(0);
        int replica = clusterMember(ports);
        String id = cli(primary, "cluster myid");
        await(() -> cli(replica, "cluster replicate " + id).equals("OK"));
        await(() -> cli(replica, "info replication").contains("master_link_status:up"));
        for (int port : ports) {
            await(() -> cli(port, "cluster nodes").contains("slave"));
        }
        Node a = node("spring.data.redis.cluster.nodes=" + addresses(ports));
        Node b = node("spring.data.redis.cluster.nodes=" + addresses(ports));
        IntStream.range(0, 30).forEach(key -> a.cache("values").put(key, "old"));
        await(() -> cli(replica, "dbsize").equals(cli(primary, "dbsize")));
        cli(replica, "config set masterauth wrong");
        cli(primary, "client kill type replica");
        IntStream.range(0, 30).forEach(a.cache("values")::evict);
        kill(primary);
        await(() -> cli(replica, "role").startsWith("master"));
        assertThat(cli(replica, "keys shop:k1:*")).isNotEmpty();
        await(() -> {
            a.cache("values").put("{probe}", 1);
            b.manager.getNativeCache("values").clear();
            return b.cache("values").get("{probe}") != null;
        });
        assertThat(IntStream.range(0, 30)).allMatch(key -> b.cache("values").get(key) == null);
        share(a, b);
    }

    @Test
    void aRedirectToANewShardRefreshesTheMap() throws Exception {
        List<Integer> ports = cluster(1);
        int first = ports.get(0);
        LettuceConnectionFactory factory =
                new LettuceConnectionFactory(new RedisClusterConfiguration(List.of(addresses(ports))));
        // A client without a supervisor, which would refresh the map in the end anyway.
        TierClient.Connections connections =
                closedLater(new TierClient(factory)).connect();
        int added = clusterMember(ports);
        String id = cli(added, "cluster myid");
        await(() -> cli(added, "cluster info").contains("cluster_state:ok"));
        int slot = SlotHash.getSlot("k");
        for (int port : List.of(added, first)) {
            await(() -> cli(port, "cluster setslot " + slot + " node " + id).equals("OK"));
        }
        // Lettuce 7 rejects a command while it first connects to a shard.
        await(() -> connections
                        .commands()
                        .set("k", new byte[1])
                        .handle((reply, failure) -> failure == null)
                        .toCompletableFuture()
                        .get()
                && connections
                        .cluster()
                        .getPartitions()
                        .getMasterBySlot(slot)
                        .getNodeId()
                        .equals(id));
    }

    @Test
    void aMapWithMissingSlotsIsRefreshedUntilItIsWhole() throws Exception {
        int port = cluster(1).get(0);
        cli(port, "cluster delslots 0");
        LettuceConnectionFactory factory =
                new LettuceConnectionFactory(new RedisClusterConfiguration(List.of(addresses(List.of(port)))));
        TierClient.Connections connections =
                closedLater(new TierClient(factory)).connect();
        cli(port, "cluster addslots 0");
        await(() -> connections.cluster().getPartitions().getMasterBySlot(0) != null);
    }

    @Test
    void aClusterBehindHostAndPort() throws Exception {
        int port = cluster(1).get(0);
        share(node(port), node(port));
        await(() -> cli(port, "keys shop:k1:*").isEmpty());
    }

    @Test
    void oneShardOfManyBehindHostAndPortSharesOnlyInvalidations() throws Exception {
        List<Integer> ports = cluster(2);
        Node a = node(ports.get(0));
        Node b = node(ports.get(1));
        IntStream.range(0, 20).forEach(key -> a.cache("values").get(key, () -> "old"));
        b.cache("values").clear();
        a.catchUpWith(b);
        assertThat(IntStream.range(0, 20)).allMatch(key -> a.cache("values").get(key) == null);
        assertThat(a.state("refused").toString()).contains("cluster.nodes");
    }

    @Test
    void aSentinelFailover() throws Exception {
        int primary = server();
        int replica = replicaOf(primary);
        int sentinel = server(
                "sentinel monitor main 127.0.0.1 " + primary + " 1",
                "sentinel down-after-milliseconds main 1000",
                "sentinel failover-timeout main 3000");
        await(() -> cli(sentinel, "sentinel replicas main").contains("master-link-status\nok"));
        String[] properties = {
            "spring.data.redis.sentinel.master=main", "spring.data.redis.sentinel.nodes=127.0.0.1:" + sentinel
        };
        Node a = node(properties);
        Node b = node(properties[0], properties[1], "spring.data.redis.client-type=jedis");
        share(a, b);
        a.cache("values").put("k", "old");
        await(() -> cli(replica, "exists shop:k1:values:s=k").startsWith("1"));
        kill(primary);
        await(() -> a.state("state").equals("disconnected") && b.state("state").equals("disconnected"));
        a.cache("values").evict("k");
        b.connected().catchUpWith(a);
        assertThat(b.cache("values").get("k")).isNull();
        share(a, b);
    }

    @Test
    void aDemotedPrimaryIsLeftForTheNewOneOrReported() throws Exception {
        int primary = server();
        int replica = replicaOf(primary);
        Node fixed = node(primary);
        List<Integer> both = List.of(replica, primary);
        Node a = listing(both);
        Node b = listing(both);
        share(a, b);
        a.cache("invalidate").get("k", () -> "old");
        cli(primary, "failover");
        await(() -> fixed.state("state").equals("disconnected") && !a.holds("invalidate", "k"));
        assertThat(fixed.state("reason").toString()).contains("replica");
        await(() -> cli(replica, "pubsub numsub shop:events:0").endsWith("2"));
        share(a, b);
    }

    /** Boot 4 has a property for a primary with replicas, and on Boot 3 the application declares the factory. */
    private Node listing(List<Integer> ports) {
        if (SpringBootVersion.getVersion().startsWith("4")) {
            return node("spring.data.redis.masterreplica.nodes=" + addresses(ports));
        }
        RedisStaticMasterReplicaConfiguration nodes =
                new RedisStaticMasterReplicaConfiguration(Server.HOST, ports.get(0)).node(Server.HOST, ports.get(1));
        return closedLater(new Node(beans ->
                        beans.registerBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory(nodes))))
                .connected();
    }

    @Test
    void tls() throws Exception {
        Path key = folder.resolve("key.pem");
        Path certificate = folder.resolve("certificate.pem");
        run(
                "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout "
                        + key + " -out " + certificate);
        int port = Server.freePort();
        server("tls-port " + port, "tls-cert-file " + certificate, "tls-key-file " + key, "tls-auth-clients no");
        String[] properties = {
            "spring.data.redis.port=" + port,
            "spring.data.redis.ssl.bundle=test",
            "spring.ssl.bundle.pem.test.truststore.certificate=file:" + certificate
        };
        try (Node a = new Node(properties);
                Node b = new Node(properties[0], properties[1], properties[2], "spring.data.redis.client-type=jedis")) {
            share(a, b);
        }
    }
}
