package dev.keyspace.benchmarks.replay;

import static dev.keyspace.benchmarks.replay.Column.CACHE;
import static dev.keyspace.benchmarks.replay.Column.COST;
import static dev.keyspace.benchmarks.replay.Column.KEY;
import static dev.keyspace.benchmarks.replay.Column.SIZE;
import static dev.keyspace.benchmarks.replay.Column.SKIP;
import static dev.keyspace.benchmarks.replay.Column.TIME;
import static java.util.stream.Collectors.joining;

import dev.keyspace.benchmarks.replay.Layout.Source;
import dev.keyspace.internal.log.Text;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a table with one request in each row. */
final class TableLog {
    /** Fewer rows than this may well lack a repeated key. */
    private static final int ENOUGH_TO_REPEAT = 100;

    private static final Pattern NUMBER = Pattern.compile("\\d+(\\.\\d+)?");

    private final Table table;
    private final Layout layout;
    private final Amounts amounts;
    private final List<String> notes;
    private final Requests requests = new Requests();
    private long blankKeys;
    private long roundedKeys;
    private boolean atFirstRow = true;

    /** Whether the cells that are taken as keys, for lack of a header, have so far risen as times do. */
    private boolean keysRise;

    private double highestKey;

    private TableLog(Table table, LogOptions options, List<String> notes) throws IOException {
        this.table = table;
        this.notes = notes;
        this.layout = Layout.of(table, options.columns);
        List<String> numbers = table.sample().stream()
                .flatMap(row -> Stream.of(layout.cell(row, SIZE), layout.cell(row, COST)))
                .toList();
        this.amounts = new Amounts(
                options.decimal != null ? options.decimal : Amounts.markOf(numbers),
                Column.costUnit(layout.cell(table.header(), COST)));
        this.keysRise = layout.source() == Source.POSITION
                && table.header().isEmpty()
                && layout.columns().indexOf(SIZE) == 1;
    }

    /** Adds to {@code notes} how the file was understood. */
    static Requests read(TextFile file, LogOptions options, List<String> notes) throws IOException {
        return new TableLog(Table.of(file, options), options, notes).read();
    }

    private Requests read() throws IOException {
        describe();
        long comments = table.forEachRow((row, line) -> {
            try {
                add(row, line);
            } catch (IOException bad) {
                throw new IOException("line " + line + ": " + bad.getMessage(), bad);
            }
        });
        if (requests.count() == 0 && blankKeys > 0) {
            throw new IOException(
                    "every key is blank in the columns " + layout + ". If those are wrong, give --columns");
        }
        if (keysRise && requests.count() > 2) {
            throw Layout.timeOrKey(layout.columns());
        }
        if (!requests.repeatsAKey() && requests.count() >= ENOUGH_TO_REPEAT) {
            if (layout.source() == Source.HEADER && has(SKIP) && KEY.rank(layout.cell(table.header(), KEY)) > 0) {
                throw new IOException("no value of " + Text.quote(layout.cell(table.header(), KEY))
                        + " occurs twice, so it" + " may number the rows. Give --columns " + layout
                        + " to confirm it, or move 'key' in that list");
            }
            notes.add("No key occurs twice, so nothing can hit");
        }
        noteCount("Rows left out for a blank key", blankKeys);
        noteCount("Lines left out as comments, since they start with #", comments);
        noteCount("Keys like 1.23E+15, which a spreadsheet may have rounded to one value", roundedKeys);
        return requests;
    }

    private void describe() {
        notes.add("Separator: " + table.separator()
                + (table.header().isEmpty() ? "; no header" : "; header on line " + table.preamble()));
        notes.add("Columns: " + layout
                + switch (layout.source()) {
                    case OPTION -> ", as given";
                    case HEADER -> ", for " + Text.quote(String.join(" | ", table.header()));
                    case POSITION -> ", by position. If that is wrong, give --columns";
                });
        if (has(COST) || amounts.mark() != null) {
            notes.add("Decimal mark: " + Objects.requireNonNullElse(amounts.mark(), DecimalMark.POINT)
                    + (has(COST) ? "; a cost without a unit is in " + amounts.costUnit() : ""));
        }
        if (has(TIME)) {
            notes.add("Times are not used: the rows are replayed from top to bottom");
        }
    }

    private void add(List<String> row, long line) throws IOException {
        boolean first = atFirstRow;
        atFirstRow = false;
        if (first && isUnknownHeader(row)) {
            notes.add("Line " + line + " is left out as a header, since it has no digit");
            return;
        }
        layout.check(row);
        String key = layout.cell(row, KEY);
        if (key.isEmpty()) {
            blankKeys++;
            return;
        }
        requests.add(layout.cell(row, CACHE), key);
        if (has(SIZE)) {
            requests.size(amounts.bytes(layout.cell(row, SIZE)));
        }
        if (has(COST)) {
            requests.cost(amounts.micros(layout.cell(row, COST)));
        }
        if (requests.count() == 1) {
            notes.add("First request, on line " + line + ": " + describe(row));
        }
        roundedKeys += key.contains("E+") && key.matches("\\d[.,]\\d+E\\+\\d+") ? 1 : 0;
        keysRise = keysRise && rises(key);
    }

    private boolean isUnknownHeader(List<String> row) {
        return layout.source() == Source.OPTION
                && table.header().isEmpty()
                && Stream.of(TIME, SIZE, COST)
                        .anyMatch(column -> !layout.cell(row, column).isEmpty())
                && row.stream().noneMatch(cell -> cell.matches(".*\\d.*"));
    }

    /** Threads log a little out of order, so a time since 1970 may fall back by a ten-millionth: about three minutes. */
    private boolean rises(String key) {
        double value = NUMBER.matcher(key).matches() ? Double.parseDouble(key) : Double.NaN;
        highestKey = Math.max(highestKey, value);
        return highestKey - value <= (value > 1e9 ? value / 1e7 : 0);
    }

    private String describe(List<String> row) {
        List<Column> columns = layout.columns();
        return IntStream.range(0, columns.size())
                .filter(i -> columns.get(i) != SKIP)
                .mapToObj(i -> columns.get(i) + " " + Text.quote(row.get(i)))
                .collect(joining(", "));
    }

    private boolean has(Column column) {
        return layout.columns().contains(column);
    }

    private void noteCount(String what, long count) {
        if (count > 0) {
            notes.add(what + ": " + count);
        }
    }
}
