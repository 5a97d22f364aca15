package dev.keyspace.internal.memory.sizing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Fork;
import dev.keyspace.Keyspace;
import dev.keyspace.KeyspaceCache;
import dev.keyspace.KeyspaceSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sizing where it depends on how the JVM was started. */
@Tag("slow")
class OtherJvmsTest {
    @Test
    void onG1AnArrayOfHalfARegionIsChargedAWholeOne() throws Exception {
        assertThat(Fork.run(LargeArrays.class, "-Xmx256m -XX:+UseG1GC")).contains("127 entries");
    }

    static final class LargeArrays {
        public static void main(String[] arguments) {
            try (Keyspace keyspace = Keyspace.builder()
                    .settings(KeyspaceSettings.defaults().withMaxmemory(128 << 20))
                    .build()) {
                KeyspaceCache<Integer, byte[]> cache = keyspace.cache("test");
                IntStream.range(0, 3_000).forEach(key -> cache.put(key, new byte[530_000]));
                System.out.println(cache.stats().keys() + " entries");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"shop", "shop.hidden"})
    void aRecordOfAnUnopenedPackageIsEstimatedAndTheWarningGivesTheLine(String where, @TempDir Path folder)
            throws Exception {
        String ours = Path.of(Keyspace.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toURI())
                .toString();
        Path classes = folder.resolve("classes");
        Path module = Files.writeString(folder.resolve("module-info.java"), "module shop { exports shop; }");
        Path page = Files.writeString(
                folder.resolve("Page.java"), "package " + where + "; public record Page(byte[] body) {}");
        Path main = Files.writeString(folder.resolve("Main.java"), """
                package shop;
                import dev.keyspace.*;
                public class Main {
                    public static void main(String[] arguments) {
                        try (Keyspace keyspace = Keyspace.builder().settings(KeyspaceSettings.defaults().withMaxmemory(10 << 20)).build()) {
                            for (int key = 0; key < 10_000; key++) {
                                keyspace.cache("test").put(key, new %s.Page(new byte[20_000]));
                            }
                            long bytes = keyspace.cache("test").stats().keys() * 20_000;
                            System.out.println("holds " + (bytes > 7 << 20 && bytes < 11 << 20 ? "its budget" : bytes));
                        }
                    }
                }
                """.formatted(where));
        Path bin = Path.of(System.getProperty("java.home"), "bin");
        Fork.run(List.of(
                bin.resolve("javac").toString(),
                "-cp",
                ours,
                "--add-reads=shop=ALL-UNNAMED",
                "-d",
                classes.toString(),
                module.toString(),
                page.toString(),
                main.toString()));
        String output = Fork.run(List.of(
                bin.resolve("java").toString(),
                "-cp",
                ours,
                "-p",
                classes.toString(),
                "--add-modules=ALL-SYSTEM",
                "--add-reads=shop=ALL-UNNAMED",
                "-m",
                "shop/shop.Main"));
        assertThat(output).contains("holds its budget").containsOnlyOnce("opens " + where + ";");
    }
}
