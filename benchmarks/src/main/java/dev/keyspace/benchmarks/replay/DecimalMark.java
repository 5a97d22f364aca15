package dev.keyspace.benchmarks.replay;

import java.util.Locale;
import java.util.regex.Pattern;

/** The two ways to write a number: {@code 1,234.5} and {@code 1.234,5}. */
enum DecimalMark {
    POINT('.', ','),
    COMMA(',', '.');

    private final char mark;
    private final Pattern number;
    private final Pattern grouping;

    DecimalMark(char mark, char thousands) {
        this.mark = mark;
        this.grouping = Pattern.compile("[\\h'\u2019" + thousands + "]");
        this.number = Pattern.compile(
                "(\\d+|[1-9]\\d{0,2}(" + grouping + "\\d{3})+)([" + mark + "]\\d+)?([eE][-+]?\\d{1,2})?");
    }

    boolean fits(String text) {
        return number.matcher(text).matches();
    }

    /** Returns NaN for text that is no number with this mark. */
    double parse(String text) {
        return fits(text)
                ? Double.parseDouble(grouping.matcher(text).replaceAll("").replace(mark, '.'))
                : Double.NaN;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
