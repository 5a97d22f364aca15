package dev.keyspace.benchmarks.replay;

import static dev.keyspace.benchmarks.replay.Separator.COMMA;
import static dev.keyspace.benchmarks.replay.Separator.NONE;
import static dev.keyspace.benchmarks.replay.Separator.PIPE;
import static dev.keyspace.benchmarks.replay.Separator.SEMICOLON;
import static dev.keyspace.benchmarks.replay.Separator.SPACE;
import static dev.keyspace.benchmarks.replay.Separator.TAB;
import static java.util.stream.Collectors.toSet;

import dev.keyspace.internal.log.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * A text file as rows of cells. Its first lines show the separator and the header.
 *
 * @param header empty if there is none
 * @param preamble how many lines come before the rows: a {@code sep=} line, titles and the header
 * @param sample the first rows
 */
record Table(TextFile file, Separator separator, List<String> header, int preamble, List<List<String>> sample) {
    private static final int SAMPLE_LINES = 1_000;
    private static final int TITLE_LINES = 10;
    private static final Pattern EMPTY = Pattern.compile("[\\s,;\"]*|\\s*\\*\\s*");
    private static final Pattern NOT_SEPARATORS = Pattern.compile("\"[^\"]*\"|" + Separator.DATE_TIME);

    /** A decimal comma beside another separator, or the space of a date and time. */
    private static final Pattern WITHIN_CELL = Pattern.compile("[;\t].*\\d,\\d|\\d,\\d.*[;\t]|\\d \\d\\d?:\\d\\d");

    /** The words of {@code [time] key size [cost]} or {@code key cost}, with one space between them. */
    private static final Pattern PLAIN_ROW =
            Pattern.compile("(?i)(\\d\\S* )?\\S+ \\d+( [\\d.]+\\D{0,2})?|\\S+ [\\d.]+\\D{0,2}");

    /** Takes each row that is not blank. */
    interface RowHandler {
        void accept(List<String> cells, long line) throws IOException;
    }

    private record Line(int number, String text) {}

    static Table of(TextFile file, LogOptions options) throws IOException {
        List<Line> lines = firstLines(file);
        Separator given = options.separator;
        int preamble = 0;
        if (!lines.isEmpty() && lines.get(0).text.matches("(?i)\"?sep=.\"?[,;\t]*")) {
            Line declaration = lines.remove(0);
            preamble = declaration.number;
            given = given != null ? given : declared(declaration);
        }
        if (lines.isEmpty()) {
            throw new IOException("it holds no keys");
        }
        for (int i = 0; i < Math.min(TITLE_LINES, lines.size()); i++) {
            for (Separator each : given != null ? List.of(given) : List.of(TAB, SEMICOLON, COMMA, PIPE)) {
                List<String> cells = each.split(lines.get(i).text);
                if (cells.size() > 1 && isHeader(cells) && (i == 0 || isSurelyHeader(cells))) {
                    List<Line> rest = lines.subList(i, lines.size());
                    return headed(file, given == null && mixesSeparators(rest, 1, each) ? SPACE : each, rest);
                }
            }
        }
        String first = lines.get(0).text;
        if (isKeyHeader(lines)) {
            return headed(file, given != null ? given : NONE, lines);
        }
        Separator separator = given != null ? given : options.columns.size() == 1 ? NONE : guess(lines);
        return isHeader(separator.split(first)) && separator.split(first).size() > 1
                ? headed(file, separator, lines)
                : new Table(file, separator, List.of(), preamble, split(lines, separator));
    }

    private static List<Line> firstLines(TextFile file) throws IOException {
        List<Line> lines = new ArrayList<>();
        try (BufferedReader reader = file.open()) {
            String text;
            for (int number = 1; lines.size() < SAMPLE_LINES && (text = reader.readLine()) != null; number++) {
                requireText(text, number);
                if (!EMPTY.matcher(text).matches() && !text.strip().startsWith("#")) {
                    lines.add(new Line(number, text));
                }
            }
        }
        return lines;
    }

    private static void requireText(String text, long line) throws IOException {
        if (text.indexOf('\0') >= 0) {
            throw new IOException("line " + line + " is not text. Save a workbook as CSV, and UTF-16 with a byte-order"
                    + " mark; name a file of 32-bit keys *.trc.bin");
        }
    }

    private static Separator declared(Line line) throws IOException {
        String character = line.text.replace("\"", "").substring("sep=".length());
        return Stream.of(Separator.values())
                .filter(each -> !character.isEmpty() && each.isIn(character.substring(0, 1)))
                .findFirst()
                .orElseThrow(() -> new IOException("line " + line.number + " is " + Text.quote(line.text)
                        + ", but the separator must be a comma, semicolon, tab, pipe or space"));
    }

    private static Table headed(TextFile file, Separator separator, List<Line> lines) {
        List<List<String>> rows = split(lines, separator);
        return new Table(file, separator, rows.get(0), lines.get(0).number, rows.subList(1, rows.size()));
    }

    private static List<List<String>> split(List<Line> lines, Separator separator) {
        return lines.stream().map(line -> trimmed(separator.split(line.text))).toList();
    }

    private static boolean isHeader(List<String> cells) {
        return cells.stream().anyMatch(cell -> Column.named(cell) != Column.SKIP)
                && cells.stream().noneMatch(cell -> cell.matches("\\d.*"));
    }

    /** Below the first line one known name is too little, since it could be a key. */
    private static boolean isSurelyHeader(List<String> cells) {
        return cells.stream().filter(cell -> Column.named(cell) != Column.SKIP).count() > 1;
    }

    /** {@code Cache Key} heads one column, unless the next line has two words as well. */
    private static boolean isKeyHeader(List<Line> lines) {
        int words = SPACE.split(lines.get(0).text).size();
        return Column.named(lines.get(0).text) == Column.KEY
                && !lines.get(0).text.matches(".*[/:].*")
                && (words == 1
                        || lines.size() == 1
                        || SPACE.split(lines.get(1).text).size() != words);
    }

    private static Separator guess(List<Line> lines) {
        String first = NOT_SEPARATORS.matcher(lines.get(0).text.strip()).replaceAll("");
        return Stream.of(TAB, SEMICOLON, COMMA)
                .filter(each -> each.isIn(first))
                .findFirst()
                .filter(each -> !mixesSeparators(lines, 0, each))
                .orElse(SPACE);
    }

    /** Whether the lines are plain rows that only {@link Separator#SPACE} splits properly, such as {@code a,10 5ms}. */
    private static boolean mixesSeparators(List<Line> lines, int headers, Separator separator) {
        List<List<String>> words = split(lines, SPACE);
        Set<Integer> wordCounts = words.stream().map(List::size).collect(toSet());
        Set<Integer> cellCounts =
                split(lines, separator).stream().map(List::size).collect(toSet());
        if (cellCounts.size() == 1
                && lines.stream()
                        .anyMatch(line -> WITHIN_CELL.matcher(line.text).find())) {
            return false;
        }
        return wordCounts.size() == 1
                && !wordCounts.equals(cellCounts)
                && words.stream()
                        .skip(headers)
                        .allMatch(
                                row -> PLAIN_ROW.matcher(String.join(" ", row)).matches());
    }

    /** Hands over the rows below the header, and returns how many lines were comments. */
    long forEachRow(RowHandler handler) throws IOException {
        try (BufferedReader reader = file.open()) {
            for (int i = 0; i < preamble; i++) {
                reader.readLine();
            }
            return separator == SPACE ? readWords(reader, handler) : readCsv(reader, handler);
        }
    }

    private long readWords(BufferedReader reader, RowHandler handler) throws IOException {
        long comments = 0;
        long line = preamble;
        for (String text = reader.readLine(); text != null; text = reader.readLine()) {
            comments += handOver(SPACE.split(text), ++line, handler);
        }
        return comments;
    }

    private long readCsv(BufferedReader reader, RowHandler handler) throws IOException {
        long comments = 0;
        long line = preamble;
        try (CSVParser parser = separator.format().parse(reader)) {
            for (CSVRecord row : parser) {
                line = preamble + parser.getCurrentLineNumber();
                comments += lineCount(row.getComment()) + handOver(row.toList(), line, handler);
            }
            return comments + lineCount(parser.getTrailerComment());
        } catch (UncheckedIOException e) {
            throw e.getCause() instanceof CSVException
                    ? new IOException(
                            "line " + (line + 1) + ": from here on, a row has a quote that does not end with its cell",
                            e)
                    : e.getCause();
        }
    }

    private static long lineCount(@Nullable String comment) {
        return comment == null ? 0 : comment.split("\n", -1).length;
    }

    /** Returns 1 for a comment. Logs that were joined repeat their header, and the LIRS traces have lines of one star. */
    private int handOver(List<String> row, long line, RowHandler handler) throws IOException {
        List<String> cells = trimmed(row);
        if (cells.isEmpty() || cells.equals(List.of("*")) || (cells.size() > 1 && cells.equals(header))) {
            return 0;
        }
        if (cells.get(0).startsWith("#")) {
            return 1;
        }
        for (String cell : cells) {
            requireText(cell, line);
        }
        handler.accept(padded(cells, row.size()), line);
        return 0;
    }

    /** Without blanks around the cells, byte-order marks of joined files, or blank cells at the end. */
    private static List<String> trimmed(List<String> row) {
        List<String> cells = new ArrayList<>(row);
        cells.replaceAll(cell -> cell.replace("\uFEFF", "").strip());
        while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
            cells.remove(cells.size() - 1);
        }
        return cells;
    }

    private static List<String> padded(List<String> cells, int size) {
        while (cells.size() < size) {
            cells.add("");
        }
        return cells;
    }
}
