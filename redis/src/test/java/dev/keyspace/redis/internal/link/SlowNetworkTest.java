package dev.keyspace.redis.internal.link;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Relay;
import dev.keyspace.redis.Servers;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The network delays or holds bytes, and loses none. */
@Tag("slow")
@Timeout(180)
class SlowNetworkTest extends Servers {

    private static final String IMPATIENT = "keyspace.redis.timeout=250ms";

    private int port;
    private Relay relay;

    @BeforeEach
    void start() throws Exception {
        port = server();
        relay = closedLater(new Relay(port));
    }

    /** The first holds the put's first command, and the second the one that carries its value. */
    @ParameterizedTest
    @ValueSource(strings = {"s=k", "outdate"})
    void aPutThatArrivesAfterItsLinkHasEndedChangesNothing(String held) throws Exception {
        Node a = node(relay.port(), "keyspace.redis.timeout=2s");
        Node b = node(port);
        Object flushes = a.state("local_flushes");
        relay.holdRequests(request -> request.contains(held));
        a.cache("values").put("k", "outdated");
        await(() -> relay.held.get() > 0);
        relay.letNewRequestsPass();
        await(() -> !a.state("local_flushes").equals(flushes));
        b.catchUpWith(a);
        b.cache("values").evict("k");
        b.methods.values("k", () -> "new");

        relay.mend();
        awaitHeartbeats(port, 6);

        // The removal that followed the failed put comes late too, and costs a load.
        assertThat(node(port).methods.values("k", () -> "new")).isEqualTo("new");
    }

    @ParameterizedTest
    @ValueSource(strings = {"held", "queued"})
    void aPutThatIsLateOnALinkThatLastsUndoesNoLaterChange(String key) throws Exception {
        Node a = node(relay.port(), IMPATIENT);
        Node b = node(port);
        relay.holdRequests(request -> request.contains("outdate"));
        a.cache("values").put("held", "outdated");
        a.cache("values").put("queued", "outdated");
        long received = (Long) a.state("invalidations_received");
        b.cache("values").evict(key);
        b.methods.values(key, () -> "new");
        await(() -> (Long) a.state("invalidations_received") > received
                || !a.state("local_flushes").equals(1L));

        relay.mend();
        b.catchUpWith(a);

        assertThat(b.methods.values(key, () -> "new")).isEqualTo("new");
    }

    @Test
    void slowRepliesCostNoLocalCopyAndEvictionsGoOn() throws Exception {
        Node a = node(relay.port(), IMPATIENT);
        Node b = node(port);
        a.methods.invalidate("kept", () -> "v");
        b.methods.values("evicted", () -> "old");
        Object flushes = a.state("local_flushes");
        relay.delayReplies(300);
        for (int key = 0; key < 10; key++) {
            a.methods.values(key, () -> "v");
        }
        assertThat(a.state("slow")).isEqualTo(true);
        a.cache("values").evict("evicted");
        await(() -> !b.holds("values", "evicted"));
        awaitHeartbeats(port, 8);

        assertThat(a.state("local_flushes")).isEqualTo(flushes);
        assertThat(a.holds("invalidate", "kept")).isTrue();
        relay.mend();
        await(() -> a.state("slow").equals(false));
    }

    @Test
    void largeValuesOnAThinLinkCostNoLocalCopy() throws Exception {
        Node a = node(relay.port(), "keyspace.maxmemory=100mb");
        a.methods.invalidate("kept", () -> "v");
        Object flushes = a.state("local_flushes");
        relay.limitTo(2_500_000);
        byte[] large = new byte[12_000_000];
        new Random(1).nextBytes(large);

        a.cache("values").put("large", large);
        a.connected();

        assertThat(Long.parseLong(cli(port, "strlen shop:k1:values:s=large"))).isGreaterThan(large.length);
        assertThat(a.state("local_flushes")).isEqualTo(flushes);
    }

    @Test
    void aLeaseWhoseReplyComesTooLateIsGivenBack() throws Exception {
        Node a = node(relay.port(), IMPATIENT);
        relay.delayReplies(400);

        a.methods.sync("k", () -> "v");

        await(() -> calls(port, "unlink") > 0);
        assertThat(cli(port, "exists shop:k1:values:s=k")).isEqualTo("0");
    }

    @Test
    void aLeaseWhoseFillFailsIsGivenBack() throws Exception {
        cli(port, "acl setuser default -time");

        node(port).methods.tagged("k", "tag", () -> "v");

        await(() -> calls(port, "unlink") > 0);
        assertThat(cli(port, "exists shop:k1:values:s=k")).isEqualTo("0");
    }
}
