package dev.keyspace.benchmarks.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

class TraceFilesTest {
    @TempDir
    Path folder;

    private Trace read(String name, byte[] content) throws IOException {
        Path file = folder.resolve(name);
        OutputStream plain = Files.newOutputStream(file);
        try (OutputStream out = name.endsWith(".gz")
                ? new GZIPOutputStream(plain)
                : name.endsWith(".xz") ? new XZOutputStream(plain, new LZMA2Options(0)) : plain) {
            out.write(content);
        }
        return TraceFiles.read(file, new LogOptions(), new ArrayList<>());
    }

    private Trace read(String name, String content) throws IOException {
        return read(name, content.getBytes(StandardCharsets.UTF_8));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"a\nb\na\n", "a\r\nb\r\n\r\na", "a\rb\ra", "\uFEFFa\n*\n# note\n b \n\"a\"", "key\nä\nö\nä"})
    void readsKeysHoweverTheyWereSaved(String log) throws IOException {
        for (String name : List.of("keys.log", "keys.gz", "keys.xz")) {
            assertThat(read(name, log).requests()).containsExactly(0, 1, 0);
        }
        assertThat(read("wide.txt", log.replace("\uFEFF", "").getBytes(StandardCharsets.UTF_16))
                        .requests())
                .containsExactly(0, 1, 0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a 10\na 20\na 10", "key,size\na,10\na, 20\na,10", "1\ta\t10\n2\ta\t20\n3\ta\t10"})
    void keyAndSizeTogetherNameAnObject(String log) throws IOException {
        Trace trace = read("sized.csv", log);
        assertThat(trace.requests()).containsExactly(0, 1, 0);
        assertThat(trace.sizes()).containsExactly(10, 20);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a 250us\nb 1.5s",
                "a 10 0.25MS\nb 10 1500ms",
                "key,size,cost\na,10,0.25\nb,10,1500",
                "1 a 10 0.25\n2 b 10 1.5s"
            })
    void aLastColumnMayGiveTheCost(String log) throws IOException {
        assertThat(read("costs.csv", log).costs()).containsExactly(250, 1_500_000);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "windows-1252", "UTF-16", "x-UTF-16LE-BOM"})
    void keysStayApartInEachEncoding(String charset) throws IOException {
        Trace trace = read("keys.csv.gz", "Key;Cost (µs)\r\nà €;5\r\nà …;6\r\nà €;7\r\n".getBytes(charset));
        assertThat(trace.requests()).containsExactly(0, 1, 0);
        assertThat(trace.costs()).containsExactly(5, 6, 7);
    }

    @Test
    void gdsfKeepsTheCostlyObjectWhereLruDoesNot() throws IOException {
        Replay replay = new Replay(read("costs.log", "slow 1s\na 1ms\nb 1ms\n".repeat(3)), 2);
        assertThat(replay.secondsInGdsf()).isEqualTo(0.004);
        assertThat(replay.exactLru()).isZero();
    }

    @Test
    void readsThePublishedBinaryFormatWithEntityTypes() throws IOException {
        Trace trace = read(
                "orm-busy.trace.xz",
                ByteBuffer.allocate(12)
                        .putInt(3 << 27)
                        .putInt(5)
                        .putInt(3 << 27)
                        .array());
        assertThat(trace.requests()).containsExactly(0, 1, 0);
        assertThat(trace.groups()).containsExactly(3, 0);
        assertThat(trace.capacities()).containsExactly(1_000L, 5_000L);
    }

    @Test
    void namesTheCauseOfBadInput() {
        assertThatThrownBy(() -> read("mixed.log", "a 10\nb")).hasMessageContainingAll("mixed.log", "line 2");
        assertThatThrownBy(() -> read("cost.log", "a 10 5ms\nb 10 slow")).hasMessageContainingAll("line 2", "40ms");
        assertThatThrownBy(() -> read("empty.log", "\n")).hasMessageContaining("no keys");
        assertThatThrownBy(() -> read("cut.trc.bin", new byte[6])).hasMessageContaining("cut short");
        assertThatThrownBy(() -> TraceFiles.list(folder.resolve("missing"))).hasMessageContaining("no file or folder");
    }

    @Test
    void theReferencePoliciesGiveTheTextbookFigures() throws IOException {
        Replay replay = new Replay(read("book.log", "7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1".replace(' ', '\n')), 3);
        assertThat(replay.exactLru()).isEqualTo(40);
        assertThat(replay.optimal()).isEqualTo(55);
    }
}
