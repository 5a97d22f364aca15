package dev.keyspace.redis.internal.tier;

import static dev.keyspace.redis.Node.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.redis.Node;
import dev.keyspace.redis.Relay;
import dev.keyspace.redis.Servers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Three nodes read and change a source while Redis fails in every way that it can. Once all is quiet, none may be stale. */
@Tag("slow")
@Timeout(240)
class RandomFaultsTest extends Servers {
    private static final int KEYS = 60;
    private static final List<String> FAULTS =
            List.of("cut", "stall", "dump", "full", "-eval", "-scan", "-unlink", "-info", "flush", "demote");

    private final AtomicLongArray source = new AtomicLongArray(KEYS);
    private final AtomicLong operations = new AtomicLong();
    private volatile boolean busy;

    @Test
    void nothingIsStaleOnceItIsQuiet() throws Exception {
        int port = server("user shop on >secret ~* &* +@all");
        Relay relay = closedLater(new Relay(port));
        String[] user = {
            "spring.data.redis.username=shop",
            "spring.data.redis.password=secret",
            "keyspace.redis.timeout=100ms",
            "keyspace.redis.load-wait=200ms"
        };
        List<Node> nodes = List.of(node(relay.port(), user), node(port, user), node(port, user));
        ExecutorService threads = Executors.newCachedThreadPool();
        closedLater(threads::shutdownNow);
        List<String> faults = new ArrayList<>(FAULTS);
        Random random = new Random(18);
        Collections.shuffle(faults, random);
        for (String fault : faults) {
            busy = true;
            List<Future<Void>> workers = nodes.stream()
                    .map(node -> threads.submit(work(node, new Random(random.nextLong()))))
                    .toList();
            letRun();
            inject(fault, port, relay);
            letRun();
            // The last changes are made during the fault, so that no later one covers up a loss.
            busy = false;
            for (Future<Void> worker : workers) {
                worker.get();
            }
            relay.mend();
            cli(port, "replicaof no one");
            cli(port, "config set maxmemory 0");
            cli(port, "acl setuser shop +@all");
            awaitHeartbeats(port, 6);
            nodes.forEach(Node::connected);
            nodes.forEach(node -> nodes.forEach(other -> node.catchUpWith(other)));
            assertNothingIsStale(nodes, fault);
        }
    }

    private void letRun() {
        long until = operations.get() + 1_500;
        await(() -> operations.get() > until);
    }

    private void inject(String fault, int port, Relay relay) throws Exception {
        switch (fault) {
            case "cut" -> relay.cut();
            case "stall" -> relay.hold(reply -> true);
            case "full" -> cli(port, "config set maxmemory 1");
            case "flush" -> cli(port, "flushall");
            case "demote" -> cli(port, "replicaof 127.0.0.1 " + server("repl-diskless-sync-delay 600"));
            case "dump" -> {
                cli(port, "save");
                letRun();
                restart(port);
            }
            default -> cli(port, "acl setuser shop " + fault);
        }
    }

    private Callable<Void> work(Node node, Random random) {
        return () -> {
            while (busy) {
                int key = random.nextInt(KEYS);
                int dice = random.nextInt(200);
                Callable<Object> read = () -> source.get(key);
                if (dice < 30) {
                    source.incrementAndGet(key);
                    for (String cache : List.of("values", "invalidate")) {
                        if (dice == 0) {
                            node.cache(cache).clear();
                        } else {
                            node.cache(cache).evict(key);
                        }
                    }
                } else {
                    switch (dice % 5) {
                        case 0 -> node.methods.values(key, read);
                        case 1 -> node.methods.sync(key, read);
                        case 2 ->
                            node.methods.syncMono(key, Mono.fromCallable(read)).block();
                        case 3 ->
                            Mono.fromCallable(() -> node.methods.values(key, read))
                                    .subscribeOn(Schedulers.parallel())
                                    .block();
                        default -> node.methods.invalidate(key, read);
                    }
                }
                operations.incrementAndGet();
            }
            return null;
        };
    }

    private void assertNothingIsStale(List<Node> nodes, String fault) {
        for (Node node : nodes) {
            for (int key = 0; key < KEYS; key++) {
                for (String cache : List.of("values", "invalidate")) {
                    assertThat(node.cache(cache).get(key, Long.class))
                            .as("%s %d on node %d after %s", cache, key, nodes.indexOf(node), fault)
                            .isIn(null, source.get(key));
                }
            }
        }
    }
}
