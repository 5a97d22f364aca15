package dev.keyspace.benchmarks.replay;

import static dev.keyspace.benchmarks.replay.DecimalMark.COMMA;
import static dev.keyspace.benchmarks.replay.DecimalMark.POINT;

import dev.keyspace.internal.log.Text;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the sizes and costs of one table. A blank cell, or one such as {@code n/a}, is {@link Requests#UNKNOWN}.
 *
 * @param mark null if neither an option nor the table's first rows settle it
 * @param costUnit the unit of a cost that has none of its own
 */
record Amounts(@Nullable DecimalMark mark, String costUnit) {
    private static final Pattern UNIT = Pattern.compile("(?i)(?<=\\d)\\h*([nu\u00b5\u03bcm]?s)$");
    private static final Pattern BLANK = Pattern.compile("(?i)|-|null|nan|#?n/?a");
    private static final double MAX_MICROS = 1e15;

    /** The mark of the first number that can be read in only one way. */
    static @Nullable DecimalMark markOf(List<String> cells) {
        return cells.stream()
                .map(cell -> UNIT.matcher(cell).replaceFirst(""))
                .filter(number -> POINT.fits(number) != COMMA.fits(number))
                .map(number -> POINT.fits(number) ? POINT : COMMA)
                .findFirst()
                .orElse(null);
    }

    static boolean isCostWithUnit(String cell) {
        Matcher unit = UNIT.matcher(cell);
        return unit.find()
                && (POINT.fits(cell.substring(0, unit.start())) || COMMA.fits(cell.substring(0, unit.start())));
    }

    long bytes(String cell) throws IOException {
        if (BLANK.matcher(cell).matches()) {
            return Requests.UNKNOWN;
        }
        double bytes = number(cell);
        if (mark == null && cell.contains(".") && COMMA.fits(cell)) {
            throw ambiguous(cell);
        }
        if (bytes != (int) bytes) {
            throw bad(cell, "a size in whole bytes, below 2 GB");
        }
        return (long) bytes;
    }

    long micros(String cell) throws IOException {
        if (BLANK.matcher(cell).matches()) {
            return Requests.UNKNOWN;
        }
        Matcher unit = UNIT.matcher(cell);
        boolean own = unit.find();
        double micros = number(own ? cell.substring(0, unit.start()) : cell)
                * switch (own ? unit.group(1).toLowerCase(Locale.ROOT) : costUnit) {
                    case "s" -> 1e6;
                    case "ms" -> 1e3;
                    case "ns" -> 1e-3;
                    default -> 1;
                };
        if (Double.isNaN(micros) || micros > MAX_MICROS) {
            throw bad(cell, "a cost such as 250us, 40ms or 1.5s");
        }
        return Math.round(micros);
    }

    private double number(String text) throws IOException {
        if (mark == null && text.contains(",") && COMMA.fits(text)) {
            throw ambiguous(text);
        }
        return Objects.requireNonNullElse(mark, POINT).parse(text);
    }

    private static IOException ambiguous(String number) {
        return new IOException("the first rows do not show whether " + Text.quote(number)
                + " has decimals or thousands. Give --decimal point or --decimal comma");
    }

    private IOException bad(String cell, String expected) {
        return new IOException(Text.quote(cell) + " is not " + expected + ". "
                + (cell.matches("\\d.*[.,].*")
                        ? "It was read as with --decimal " + Objects.requireNonNullElse(mark, POINT)
                        : "If the column holds something else, give --columns"));
    }
}
