package dev.keyspace.redis.internal.link;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Servers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A Redis that answers, but with errors: an ACL, a disabled command, or no memory. */
@Tag("slow")
@Timeout(120)
@ExtendWith(OutputCaptureExtension.class)
class RefusedCommandsTest extends Servers {
    private static final String[] USER = {"spring.data.redis.username=shop", "spring.data.redis.password=secret"};

    private static void assertInvalidationsGoOn(int port, Node a, Node b) throws Exception {
        b.catchUpWith(a);
        b.cache("invalidate").get("kept", () -> "v");
        awaitHeartbeats(port, 6);
        b.catchUpWith(a);
        assertThat(b.holds("invalidate", "kept")).isTrue();
        assertThat(List.of(a.state("local_flushes"), b.state("local_flushes"))).containsOnly(1L);
    }

    private static Map<?, ?> refused(Node node) {
        return (Map<?, ?>) node.state("refused");
    }

    @Test
    void theAclInTheDocsIsEnough() throws Exception {
        String line = Files.readAllLines(Path.of("../docs/shared-tier.md")).stream()
                .filter(each -> each.startsWith("ACL SETUSER"))
                .findFirst()
                .orElseThrow();
        int port = server();
        assertThat(cli(port, line)).isEqualTo("OK");
        Node a = node(port, USER);
        Node b = node(port, USER);
        share(a, b);
        assertThat(a.methods.sync("k", () -> "v")).isEqualTo(b.methods.sync("k", () -> "other"));
        a.methods.tagged("k2", "tag", () -> "v");
        a.manager.evictTags("tag");
        assertThat(List.of(refused(a), refused(b))).allMatch(Map::isEmpty);
        assertThat(cli(port, "acl log")).doesNotContain("object\neval", "lua");
    }

    @ParameterizedTest
    @ValueSource(strings = {"scan", "info", "unlink"})
    void withoutOneCommandValuesAreStillSharedAndNeverStale(String command, CapturedOutput output) throws Exception {
        int port = server("user shop on >secret ~* &* +@all -" + command);
        Node a = node(port, USER);
        Node b = node(port, USER);
        share(a, b);
        share(b, a);
        assertInvalidationsGoOn(port, a, b);
        String name = command.toUpperCase(Locale.ROOT);
        assertThat(refused(a).get(name).toString()).contains("+" + command);
        assertThat(output.getAll().lines().filter(each -> each.contains("Redis refuses " + name)))
                .hasSize(2);
    }

    @Test
    void withoutEvalOnlyInvalidationsAreShared() throws Exception {
        int port = server("rename-command EVAL \"\"");
        Node a = node(port);
        Node b = node(port);
        for (int key = 0; key < 20; key++) {
            assertThat(b.methods.values(key, () -> "loaded")).isEqualTo("loaded");
            a.cache("values").put(key, "put");
        }
        a.cache("values").clear();
        assertInvalidationsGoOn(port, a, b);
        assertThat(b.cache("values").get(0)).isNull();
        assertThat(refused(b).get("EVAL").toString()).contains("+eval");
    }

    @Test
    void aFullRedisServesWhatItHasAndLosesNoChange() throws Exception {
        int port = server("maxmemory-policy noeviction");
        Node a = node(port);
        IntStream.range(0, 10).forEach(key -> a.cache("values").put(key, "old"));
        cli(port, "config set maxmemory 1");
        Node b = node(port);
        assertThat(b.cache("values").get(0, String.class)).isEqualTo("old");
        a.cache("values").put(0, "new");
        b.catchUpWith(a);
        assertThat(b.cache("values").get(0)).isNull();
        assertThat(refused(a).get("SET").toString()).contains("OOM");
        a.cache("values").clear();
        assertInvalidationsGoOn(port, a, b);
        cli(port, "config set maxmemory 0");
        assertThat(b.cache("values").get(1)).isNull();
        share(a, b);
        assertThat(refused(a)).isEmpty();
    }

    @Test
    void aRedisThatIsFullFromTheStartCarriesInvalidations() throws Exception {
        int port = server("maxmemory-policy noeviction", "maxmemory 1");
        assertInvalidationsGoOn(port, node(port), node(port));
    }

    @Test
    void anEvictedCounterIsNoLossOfData() throws Exception {
        int port = server("maxmemory-policy allkeys-random", "maxmemory 3mb");
        Node a = node(port);
        Node b = node(port);

        for (int key = 0; key < 3_000; key++) {
            a.cache("values").put(key, new byte[10_000]);
        }

        assertThat(cli(port, "info stats")).doesNotContain("evicted_keys:0");
        assertInvalidationsGoOn(port, a, b);
    }

    @Test
    void whileRedisTakesNoWritesEveryClearStillReachesTheOthers() throws Exception {
        int port = server();
        Node a = node(port);
        Node b = node(port);
        cli(port, "config set min-replicas-to-write 1");
        for (int round = 0; round < 3; round++) {
            b.cache("invalidate").get("k", () -> "old");
            a.cache("invalidate").clear();
            await(() -> !b.holds("invalidate", "k"));
        }
        cli(port, "config set min-replicas-to-write 0");
        share(a, b);
    }

    @Test
    void anEvictionThatIsRefusedAltogetherIsMadeOnceItIsAllowed() throws Exception {
        int port = server("user shop on >secret ~* &* +@all");
        Node a = node(port, USER);
        Node b = node(port, USER);
        a.cache("values").put("k", "old");
        cli(port, "acl setuser shop resetkeys");
        a.cache("values").evict("k");
        awaitHeartbeats(port, 4);
        cli(port, "acl setuser shop allkeys");
        b.catchUpWith(a);
        assertThat(Stream.of(a, b).map(node -> node.cache("values").get("k"))).containsOnlyNulls();
    }
}
