package dev.keyspace.benchmarks.replay;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;

/** What stands between the cells of a row. */
enum Separator {
    TAB('\t'),
    SEMICOLON(';'),
    COMMA(','),
    PIPE('|'),
    /** Any run of spaces, tabs, commas and semicolons, as in published traces. This one is not CSV. */
    SPACE(' '),
    /** The whole line is one cell. */
    NONE('\0');

    /** A date with a time of day, or a time of day with seconds. */
    static final String DATE_TIME =
            "(?:\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4}[T ]\\d\\d?:\\d\\d(?::\\d\\d)?|\\d\\d?:\\d\\d:\\d\\d)"
                    + "(?:,\\d{3}(?= )| [AP]M)?";

    private static final Pattern WORD = Pattern.compile("(?:" + DATE_TIME + "|\"[^\"]*+\"|[^ \t,;\"]++|\")++");

    private final char character;

    Separator(char character) {
        this.character = character;
    }

    boolean isIn(String text) {
        return text.indexOf(character) >= 0;
    }

    CSVFormat format() {
        return CSVFormat.DEFAULT
                .builder()
                .setDelimiter(character)
                .setIgnoreSurroundingSpaces(true)
                .setCommentMarker('#')
                .get();
    }

    /** The cells of one line, or none if it is not a whole row. */
    List<String> split(String line) {
        if (this == SPACE) {
            return WORD.matcher(line)
                    .results()
                    .map(word -> word.group().replace("\"", ""))
                    .toList();
        }
        try (CSVParser parser = CSVParser.parse(line, format())) {
            return parser.stream().flatMap(row -> row.stream()).toList();
        } catch (IOException | UncheckedIOException openQuote) {
            return List.of();
        }
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
