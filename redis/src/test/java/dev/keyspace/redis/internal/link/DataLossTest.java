package dev.keyspace.redis.internal.link;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Relay;
import dev.keyspace.redis.Servers;
import java.io.IOException;
import java.net.ConnectException;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Whether Redis's data has gone back is known without the help of INFO. */
@Tag("slow")
@Timeout(180)
@ExtendWith(OutputCaptureExtension.class)
class DataLossTest extends Servers {

    private static final String WITHOUT_INFO = "user default on nopass ~* &* +@all -info";

    private static void reconnect(Node node, Relay relay) throws IOException {
        relay.cut();
        await(() -> node.state("state").equals("disconnected"));
        relay.mend();
        node.connected();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anOldDumpBringsNoEvictedValueBack(boolean info) throws Exception {
        int port = info ? server() : server(WITHOUT_INFO);
        Relay relay = closedLater(new Relay(port)).reportingId('0');
        Node a = node(relay.port());
        a.cache("values").put("k", "old");
        cli(port, "save");
        a.cache("values").evict("k");
        relay.cut();
        restart(port);
        Node later = node(closedLater(new Relay(port)).reportingId('0').port());
        assertThat(later.cache("values").get("k"))
                .as("only the first node can know")
                .isNotNull();

        relay.mend();

        assertThat(a.connected().cache("values").get("k")).isNull();
        await(() -> later.cache("values").get("k") == null);
    }

    @Test
    void withoutInfoAReconnectEmptiesNothing() throws Exception {
        int port = server(WITHOUT_INFO);
        Relay relay = closedLater(new Relay(port));
        Node a = node(relay.port());
        a.cache("values").put("k", "kept");
        String generation = cli(port, "get shop:g1:values");

        reconnect(a, relay);

        assertThat(a.cache("values").get("k", String.class)).isEqualTo("kept");
        assertThat(cli(port, "get shop:g1:values")).isEqualTo(generation);
    }

    @Test
    void nodesThatSeeDifferentIdsShareValuesAndSaySo(CapturedOutput output) throws Exception {
        int port = server();
        Node a = node(closedLater(new Relay(port)).reportingId('a').port());
        Node b = node(closedLater(new Relay(port)).reportingId('b').port());
        a.cache("values").get("first");
        b.cache("values").get("first");
        String mark = cli(port, "get shop:g1:values").substring(0, 6);

        for (int key = 0; key < 10; key++) {
            a.methods.values(key, () -> "loaded");
            assertThat(b.methods.values(key, () -> "again")).isEqualTo("loaded");
        }

        assertThat(cli(port, "get shop:g1:values")).startsWith(mark);
        await(() -> output.getAll().contains("sees a different Redis server"));
    }

    @Test
    void whenRedisFailsTooValuesAreKeptAsExpiredOnes() throws Exception {
        Relay relay = closedLater(new Relay(server()));
        Node a = node(relay.port(), "keyspace.caches.values.ttl=1h", "keyspace.caches.values.stale-if-error=1h");
        Callable<Object> down = () -> {
            throw new ConnectException();
        };
        for (String key : List.of("covered", "reloaded", "evicted")) {
            a.methods.values(key, () -> "old");
        }

        relay.cut();
        await(() -> a.state("local_flushes").equals(2L));
        a.cache("values").evict("evicted");

        assertThat(a.cache("values").get("covered")).isNull();
        assertThat(a.methods.values("covered", down)).isEqualTo("old");
        assertThat(a.methods.values("reloaded", () -> "new")).isEqualTo("new");
        assertThatThrownBy(() -> a.methods.values("evicted", down)).isInstanceOf(ConnectException.class);
    }
}
