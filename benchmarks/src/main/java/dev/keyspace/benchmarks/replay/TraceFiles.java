package dev.keyspace.benchmarks.replay;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.log.Text;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.tukaani.xz.XZInputStream;

/** Reads the published traces, which are known by their file names, and any other file as a log of keys. */
final class TraceFiles {
    private static final Pattern SEPARATOR = Pattern.compile("\\h*[,;\\t]\\h*|\\h+");
    private static final Pattern COST = Pattern.compile("(?i)(\\d{1,9}(?:\\.\\d+)?)(us|\u00b5s|\u00c2\u00b5s|ms|s)?");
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

    static Trace read(Path file) throws IOException {
        String fileName = file.getFileName().toString();
        String name = fileName.replaceFirst("^trace-", "").replaceFirst("(\\.(trace|trc|bin|txt|log|csv|gz|xz))+$", "");
        boolean published = fileName.contains("trace") && PUBLISHED.containsKey(name);
        Trace.Builder builder = new Trace.Builder();
        try (InputStream in = open(file)) {
            if (fileName.contains(".trc.bin") || fileName.matches("(web\\d+|orm-\\w+)\\.trace.*")) {
                readIntegers(in, builder, name.startsWith("orm-"));
            } else {
                readLines(in, builder);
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

    private static InputStream open(Path file) throws IOException {
        InputStream in = new BufferedInputStream(Files.newInputStream(file));
        if (skipsOver(in, false, 0x1F, 0x8B)) {
            return new BufferedInputStream(new GZIPInputStream(in));
        }
        return skipsOver(in, false, 0xFD, '7', 'z', 'X', 'Z') ? new BufferedInputStream(new XZInputStream(in)) : in;
    }

    private static boolean skipsOver(InputStream in, boolean consume, int... magic) throws IOException {
        in.mark(magic.length);
        boolean matches = true;
        for (int expected : magic) {
            matches &= in.read() == expected;
        }
        if (!matches || !consume) {
            in.reset();
        }
        return matches;
    }

    private static void readIntegers(InputStream in, Trace.Builder builder, boolean typed) throws IOException {
        for (byte[] word = in.readNBytes(Integer.BYTES); word.length > 0; word = in.readNBytes(Integer.BYTES)) {
            if (word.length < Integer.BYTES) {
                throw new EOFException();
            }
            int key = ByteBuffer.wrap(word).getInt();
            builder.add(key, -1, typed ? key >>> ENTITY_TYPE_SHIFT : -1);
        }
    }

    /** Each line is {@code key}, {@code key size} or {@code time key size}, perhaps with a cost; all lines are alike. */
    private static void readLines(InputStream in, Trace.Builder builder) throws IOException {
        BufferedReader reader = new BufferedReader(new InputStreamReader(in, charset(in)));
        int columns = 0;
        boolean costs = false;
        int number = 0;
        for (String line = reader.readLine(); line != null; line = reader.readLine()) {
            number++;
            String text = line.replace("\"", "").strip();
            String[] fields = SEPARATOR.split(text, 0);
            if (text.isEmpty() || fields.length == 0 || text.equals("*") || text.startsWith("#")) {
                continue;
            }
            if (text.indexOf('\0') >= 0) {
                throw new IOException("line " + number + " is not text; name a file of 32-bit keys *.trc.bin");
            }
            String last = fields[fields.length - 1];
            if (columns == 0 && last.matches("(?i)keys?|size|bytes|cost(.?ms)?")) {
                costs = namesCost(fields, number);
                continue;
            }
            Matcher cost = COST.matcher(last);
            if (columns == 0) {
                columns = fields.length;
                costs = columns > 1 && (costs || columns == 4 || (cost.matches() && cost.group(2) != null));
            }
            int others = costs ? columns - 1 : columns;
            if (fields.length != columns
                    || others > 3
                    || (others == 3 && !fields[0].matches("\\d.*"))
                    || (others > 1 && !fields[others - 1].matches("\\d{1,9}"))
                    || (costs && !cost.matches())) {
                throw new IOException("line " + number + " is " + Text.quote(line) + ", but all lines must be 'key', or"
                        + " all 'key size', or all 'time key size', with a time that starts with a digit, a size in bytes and no space or comma in a key."
                        + " All may end with a cost, such as 250us, 40ms or 1.5s");
            }
            if (others == 1) {
                builder.add(fields[0], -1, -1);
            } else {
                int size = Integer.parseInt(fields[others - 1]);
                builder.add(fields[others - 2] + " " + size, size, -1);
            }
            if (costs) {
                builder.cost(micros(cost));
            }
        }
    }

    private static boolean namesCost(String[] header, int line) throws IOException {
        List<String> names =
                Arrays.stream(header).map(name -> name.toLowerCase(Locale.ROOT)).toList();
        if (names.subList(0, names.size() - 1).stream().anyMatch(name -> name.startsWith("cost"))) {
            throw new IOException("line " + line + " names the columns " + Text.quote(String.join(", ", names))
                    + ", but the cost must come last");
        }
        return names.get(names.size() - 1).startsWith("cost");
    }

    /** A bare number is milliseconds. */
    private static long micros(Matcher cost) {
        String unit = Objects.toString(cost.group(2), "ms").toLowerCase(Locale.ROOT);
        return Math.round(Double.parseDouble(cost.group(1)) * (unit.equals("s") ? 1e6 : unit.equals("ms") ? 1e3 : 1));
    }

    /** Keys are only compared, so without a byte-order mark any one-byte reading serves. */
    private static Charset charset(InputStream in) throws IOException {
        if (skipsOver(in, true, 0xFF, 0xFE)) {
            return StandardCharsets.UTF_16LE;
        }
        if (skipsOver(in, true, 0xFE, 0xFF)) {
            return StandardCharsets.UTF_16BE;
        }
        return skipsOver(in, true, 0xEF, 0xBB, 0xBF) ? StandardCharsets.UTF_8 : StandardCharsets.ISO_8859_1;
    }
}
