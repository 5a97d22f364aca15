package dev.keyspace.redis;

import static dev.keyspace.redis.Node.await;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.springframework.cache.Cache;

/** A node that runs a release's jars, in a JVM of its own, beside one of today's. The script .ci/compatibility names the jars. */
@Timeout(180)
@EnabledIfSystemProperty(named = "released.jars", matches = ".+")
class RollingDeployTest extends Servers {
    private PrintWriter orders;
    private BufferedReader answers;

    /** Carries out one order for each line of its input. */
    static final class Released {
        public static void main(String[] properties) {
            try (Node node = new Node(properties);
                    Scanner lines = new Scanner(System.in, StandardCharsets.UTF_8)) {
                while (lines.hasNextLine()) {
                    String[] order = lines.nextLine().split(" ");
                    Cache cache = node.cache(order[1]);
                    switch (order[0]) {
                        case "put" -> cache.put(order[2], order[3]);
                        case "load" -> cache.get(order[2], () -> order[3]);
                        case "evict" -> cache.evict(order[2]);
                        case "clear" -> cache.clear();
                        default -> Thread.yield();
                    }
                    System.out.println("> " + cache.get(order[2], String.class));
                }
            }
        }
    }

    private void startReleased(int port) throws Exception {
        String others = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(path -> !path.endsWith("target" + File.separator + "classes")
                        && !path.matches(".*keyspace-[^/]*\\.jar"))
                .collect(Collectors.joining(File.pathSeparator));
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("released.jars") + File.pathSeparator + others,
                        Released.class.getName(),
                        "spring.data.redis.port=" + port,
                        "keyspace.caches.changed.shared=invalidate")
                .redirectErrorStream(true)
                .start();
        closedLater(process::destroyForcibly);
        orders = new PrintWriter(process.outputWriter(), true);
        answers = process.inputReader();
    }

    /** Gives what the released node has under the key afterwards. */
    private String old(String order) throws IOException {
        orders.println(order);
        String line = answers.readLine();
        for (; line != null && !line.startsWith("> "); line = answers.readLine()) {
            System.out.println(line);
        }
        return requireNonNull(line, "The released node has ended").substring(2);
    }

    @Test
    void bothKindsOfNodeShareValuesAndChanges() throws Exception {
        int port = server();
        startReleased(port);
        old("load values first before");
        Node now = node(port, "keyspace.caches.changed.shared=values");
        Cache values = now.cache("values");
        assertThat(values.get("first", String.class)).isEqualTo("before");
        awaitHeartbeats(port, 6);
        for (int round = 0; round < 2; round++) {
            values.put("k", "new");
            await(() -> old("get values k").equals("new"));
            old("put values k old");
            await(() -> "old".equals(values.get("k", String.class)));
            values.evict("k");
            await(() -> old("get values k").equals("null"));
            assertThat(values.get("k", () -> "loaded")).isEqualTo("loaded");
            assertThat(old("load values k other")).isEqualTo("loaded");
            old("put values theirs old");
            values.clear();
            await(() -> old("get values k").equals("null")
                    && old("get values theirs").equals("null"));
            values.put("k", "new");
            old("clear values none");
            await(() -> values.get("k") == null);
            now.connected();
        }
        for (String change : List.of("evict", "clear")) {
            now.connected().cache("changed").put("k", "v");
            old(change + " changed k");
            await(() -> now.cache("changed").get("k") == null);
        }

        now.methods.tagged("tagged", "t", () -> "old");
        now.manager.evictTags("t");
        await(() -> old("get values tagged").equals("null"));
        assertThat(now.state("errors")).isEqualTo(0L);
    }
}
