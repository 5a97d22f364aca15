package dev.keyspace.redis.internal.tier;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Server;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A value's age travels with it. Redis's clock cannot be moved, so these tests shorten what a key has left. */
@Timeout(120)
class ValueAgeTest {

    private static final String TTL = "keyspace.caches.values.ttl=";

    private static Server redis;
    private static Node a;
    private static Node b;

    @BeforeAll
    static void start() throws IOException {
        redis = new Server();
        String[] settings = {
            TTL + "1h", "keyspace.caches.values.refresh-after=10m", "keyspace.caches.values.refresh-in=caller"
        };
        a = Node.at(redis.port, settings).connected();
        b = Node.at(redis.port, settings).connected();
    }

    @AfterAll
    static void stop() throws IOException {
        a.close();
        b.close();
        redis.close();
    }

    private static void awaitNote(String key) {
        await(() -> redis.call(commands -> commands.exists("shop:a1:values:s=" + key)) == 1);
    }

    /** Both nodes hold a copy of a value that has become due since it was loaded. */
    private static void givenDueCopies(String key) throws Exception {
        a.methods.values(key, () -> "old");
        awaitNote(key);
        redis.call(commands -> commands.del("shop:a1:values:s=" + key));
        for (Node node : List.of(a, b)) {
            node.manager.getNativeCache("values").remove(key);
            assertThat(node.methods.values(key, () -> "unused")).isEqualTo("old");
        }
    }

    @Test
    void aCopyIsNoYoungerThanItsValue() throws Exception {
        a.methods.values("aged", () -> "old");
        awaitNote("aged");
        redis.call(commands -> commands.pexpire("shop:a1:values:s=aged", 300));

        await(() -> b.methods.values("aged", () -> "new").equals("new"));
    }

    @Test
    void oneRefreshServesAllNodes() throws Exception {
        givenDueCopies("once");

        assertThat(a.methods.sync("once", () -> "new")).isEqualTo("new");
        awaitNote("once");

        assertThat(b.methods.sync("once", () -> "second refresh")).isEqualTo("new");
    }

    @Test
    void whileOneNodeRefreshesTheOthersKeepTheOldValue() throws Exception {
        givenDueCopies("busy");

        Object seen = a.methods.values("busy", () -> "b had " + b.methods.values("busy", () -> "second refresh"));
        awaitNote("busy");

        assertThat(seen).isEqualTo("b had old");
        await(() -> b.methods.values("busy", () -> "second refresh").equals(seen));
    }

    @Test
    void aShorterTtlCountsForValuesThatAreThereAlready() throws Exception {
        a.methods.values("long", () -> "old");
        a.methods.putForTwoHours("own", "meant to last");
        awaitNote("own");

        try (Node deployed = Node.at(redis.port, TTL + "1m").connected()) {
            assertThat(deployed.methods.values("long", () -> "new")).isEqualTo("new");
            assertThat(deployed.cache("values").get("own", String.class)).isEqualTo("meant to last");
        }
        assertThat(redis.<Long>call(commands -> commands.ttl("shop:k1:values:s=long")))
                .isBetween(0L, 60L);
    }

    @Test
    void aMethodsOwnShorterTtlCountsToo() throws Exception {
        a.methods.values("annotated", () -> "old");

        assertThat(b.methods.forAMinute("annotated", "new")).isEqualTo("new");
        assertThat(b.methods.forAMinute("same", "first")).isEqualTo(a.methods.forAMinute("same", "second"));
    }
}
