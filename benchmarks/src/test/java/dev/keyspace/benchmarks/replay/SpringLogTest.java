package dev.keyspace.benchmarks.replay;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpringLogTest {
    @TempDir
    Path folder;

    private final List<String> notes = new ArrayList<>();

    private Trace read(String log) throws IOException {
        return TraceFiles.read(Files.writeString(folder.resolve("cache.log"), log), new LogOptions(), notes);
    }

    /** Takes the steps of docs/replay.md. The benchmarks silence logging, which an application does not. */
    private String logOfApplication(String... arguments) throws Exception {
        String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.contains("slf4j-nop"))
                // Boot would set up what only the Hibernate benchmark needs.
                .filter(entry ->
                        Stream.of("cache-api", "h2database", "spring-orm").noneMatch(entry::contains))
                .collect(joining(File.pathSeparator));
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classPath,
                LoggingApplication.class.getName(),
                "--logging.level.org.springframework.cache=TRACE"));
        command.addAll(List.of(arguments));
        Path output = folder.resolve("output");
        Process application = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(application.waitFor(5, TimeUnit.MINUTES)).isTrue();
            assertThat(application.exitValue()).as(Files.readString(output)).isZero();
            return Files.readString(output);
        } finally {
            application.destroyForcibly();
        }
    }

    @ParameterizedTest
    @CsvSource({"KeyspaceCacheManager, --keyspace.maxmemory=10MB", "CaffeineCacheManager, --spring.cache.type=caffeine"
    })
    void readsTheLogOfARunningApplication(String manager, String property) throws Exception {
        String log = logOfApplication(property);
        assertThat(log.lines()).contains(manager);
        Trace trace = read(log);
        assertThat(trace.requests()).containsExactly(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 1, 2, 3, 4);
        assertThat(trace.groups()).containsExactly(0, 1, 2, 3, 4, 0, 1, 2, 3, 4);
        assertThat(notes)
                .containsExactly(
                        "Spring's TRACE log. It has no sizes or costs, so capacities are entries",
                        "Not in such a log: @CacheableAll, JCache's annotations, and direct calls of a cache",
                        "Evictions left out: 2",
                        "Puts left out: 1",
                        "15 requests for 10 keys, in the caches plain, sync, future, syncFuture, mono");
    }

    @Test
    void readsMessagesInsideJson() throws IOException {
        Trace trace = read("""
                {"message":"No cache entry for key 'a' in cache(s) [x]","tags":["1"]}
                {"message":"Cache entry for key 'a' found in cache(s) [x]","tags":["2"]}
                """);
        assertThat(trace.requests()).containsExactly(0, 0);
    }

    @Test
    void saysWhatItCouldNotTakeAsItStands() throws IOException {
        read("""
                No cache entry for key 'com.shop.Query@5e91993f' in cache(s) [near, far]
                No cache entry for key 'two
                lines' in cache(s) [near]
                """);
        assertThat(String.join("\n", notes))
                .contains("hash codes: 1", "counted for the first: 1", "from line 2: 1", "in the caches near");
    }

    @Test
    void namesThePropertyIfTheLogLacksLookups() {
        assertThatThrownBy(() -> read("2026-03-01T00:00:05.000Z  INFO 7 --- [main] com.shop.Shop : Started Shop"))
                .hasMessageContaining("logging.level.org.springframework.cache=TRACE");
    }
}
