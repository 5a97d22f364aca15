package dev.keyspace.benchmarks.replay;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.tukaani.xz.XZInputStream;

/** Reads the published traces, which are known by their file names, and any other file as Spring's log or a table. */
final class TraceFiles {
    private static final int ENTITY_TYPE_SHIFT = 27;
    private static final Map<String, List<Long>> PUBLISHED = Map.of(
            "web07", List.of(500L, 2_000L),
            "orm-busy", List.of(1_000L, 5_000L),
            "oltp", List.of(1_000L, 10_000L),
            "request", List.of(4_000_000L, 32_000_000L),
            "multi2", List.of(600L, 1_800L),
            "gli", List.of(500L, 1_000L),
            "loop", List.of(500L),
            "sprite", List.of(200L, 800L));

    private TraceFiles() {}

    /** The file itself, or the files of a folder other than documents. */
    static List<Path> list(Path path) throws IOException {
        if (!Files.exists(path)) {
            throw new IOException("There is no file or folder " + path);
        }
        try (Stream<Path> found = Files.isDirectory(path) ? Files.list(path) : Stream.of(path)) {
            List<Path> files = found.filter(Files::isRegularFile)
                    .filter(file -> file.equals(path)
                            || !file.getFileName().toString().matches("\\..*|.*\\.(md|png)|(?i)(readme|license).*"))
                    .sorted()
                    .toList();
            if (files.isEmpty()) {
                throw new IOException("There is no trace in " + path);
            }
            return files;
        }
    }

    /** Adds to {@code notes} how the file was understood. */
    static Trace read(Path file, LogOptions options, List<String> notes) throws IOException {
        String fileName = file.getFileName().toString();
        String name = fileName.replaceFirst("^trace-", "").replaceFirst("(\\.(trace|trc|bin|txt|log|csv|gz|xz))+$", "");
        boolean published = fileName.contains("trace") && PUBLISHED.containsKey(name);
        Trace.Builder builder;
        try {
            if (fileName.contains(".trc.bin") || fileName.matches("(web\\d+|orm-\\w+)\\.trace.*")) {
                notes.add("Big-endian 32-bit keys, by the file's name");
                builder = readIntegers(file, name.startsWith("orm-"));
            } else {
                builder = readText(file, options, notes);
            }
        } catch (IOException e) {
            throw new IOException(
                    "Cannot read " + file + ": " + (e instanceof EOFException ? "it is cut short" : e.getMessage()), e);
        }
        Trace trace = builder.build(name, published ? requireNonNull(PUBLISHED.get(name)) : List.of());
        if (trace.requests().length == 0) {
            throw new IOException("Cannot read " + file + ": it holds no keys");
        }
        return trace;
    }

    /** The bytes of a file that is plain, gz or xz. */
    static InputStream open(Path file) throws IOException {
        InputStream in = new BufferedInputStream(Files.newInputStream(file));
        if (startsWith(in, 0x1F, 0x8B)) {
            return new BufferedInputStream(new GZIPInputStream(in));
        }
        return startsWith(in, 0xFD, '7', 'z', 'X', 'Z') ? new BufferedInputStream(new XZInputStream(in)) : in;
    }

    private static boolean startsWith(InputStream in, int... magic) throws IOException {
        in.mark(magic.length);
        boolean matches = true;
        for (int expected : magic) {
            matches &= in.read() == expected;
        }
        in.reset();
        return matches;
    }

    private static Trace.Builder readIntegers(Path file, boolean typed) throws IOException {
        Trace.Builder builder = new Trace.Builder();
        try (InputStream in = open(file)) {
            for (byte[] word = in.readNBytes(Integer.BYTES); word.length > 0; word = in.readNBytes(Integer.BYTES)) {
                if (word.length < Integer.BYTES) {
                    throw new EOFException();
                }
                int key = ByteBuffer.wrap(word).getInt();
                builder.add(key, -1, typed ? key >>> ENTITY_TYPE_SHIFT : -1);
            }
        }
        return builder;
    }

    /** Keys are only compared, so for text that is not UTF-8, such as Windows-1252, any one-byte reading serves. */
    private static Trace.Builder readText(Path file, LogOptions options, List<String> notes) throws IOException {
        try {
            return readLog(new TextFile(file, StandardCharsets.UTF_8), options, notes);
        } catch (CharacterCodingException notUtf8) {
            notes.clear();
            notes.add("Not UTF-8, so each byte is read as a character");
            return readLog(new TextFile(file, StandardCharsets.ISO_8859_1), options, notes);
        }
    }

    private static Trace.Builder readLog(TextFile file, LogOptions options, List<String> notes) throws IOException {
        Optional<Requests> logged = SpringLog.read(file, notes);
        return (logged.isPresent() ? logged.get() : TableLog.read(file, options, notes)).toTrace(notes);
    }
}
