package dev.keyspace.benchmarks.replay;

import static dev.keyspace.benchmarks.replay.Column.CACHE;
import static dev.keyspace.benchmarks.replay.Column.COST;
import static dev.keyspace.benchmarks.replay.Column.KEY;
import static dev.keyspace.benchmarks.replay.Column.SIZE;
import static dev.keyspace.benchmarks.replay.Column.SKIP;
import static dev.keyspace.benchmarks.replay.Column.TIME;
import static java.util.stream.Collectors.joining;

import dev.keyspace.internal.log.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** What each column of a table holds, and how that is known. */
record Layout(List<Column> columns, Source source) {

    /** Where a layout comes from. */
    enum Source {
        OPTION,
        HEADER,
        POSITION
    }

    static Layout of(Table table, List<Column> given) throws IOException {
        List<String> first =
                table.sample().isEmpty() ? List.of() : table.sample().get(0);
        if (!given.isEmpty()) {
            return byOption(given, table.header().isEmpty() ? first : table.header());
        }
        return table.header().isEmpty() ? byPosition(first) : byHeader(table.header(), first);
    }

    private static Layout byOption(List<Column> given, List<String> first) throws IOException {
        if (!given.contains(KEY)
                || List.of(KEY, SIZE, COST, CACHE).stream().anyMatch(each -> Collections.frequency(given, each) > 1)) {
            throw new IOException("--columns must name key once, and size, cost and cache once at most");
        }
        List<Column> columns = new ArrayList<>(given);
        columns.addAll(Collections.nCopies(Math.max(0, first.size() - given.size()), SKIP));
        return new Layout(columns, Source.OPTION);
    }

    private static Layout byPosition(List<String> first) throws IOException {
        boolean costs = first.size() == 4 || (first.size() > 1 && Amounts.isCostWithUnit(first.get(first.size() - 1)));
        List<Column> columns = usualOrder(first.size(), costs);
        if (columns.indexOf(SIZE) == 1 && first.get(0).matches(Separator.DATE_TIME + ".*")) {
            if (first.get(1).matches("\\d+")) {
                throw timeOrKey(columns);
            }
            columns.set(0, TIME);
            columns.set(1, KEY);
        }
        if (columns.isEmpty()) {
            throw new IOException(
                    "its first row is " + Text.quote(String.join(" | ", first)) + ", which is neither a known"
                            + " header nor '[time] key [size] [cost]'. Name the columns, as in --columns time,key,skip,size");
        }
        return new Layout(columns, Source.POSITION);
    }

    /** Empty if no such row has that many cells. */
    private static List<Column> usualOrder(int cells, boolean costs) {
        List<Column> columns = new ArrayList<>(
                switch (costs ? cells - 1 : cells) {
                    case 1 -> List.of(KEY);
                    case 2 -> List.of(KEY, SIZE);
                    case 3 -> List.of(TIME, KEY, SIZE);
                    default -> List.<Column>of();
                });
        if (costs && !columns.isEmpty()) {
            columns.add(COST);
        }
        return columns;
    }

    /** For a table without a header that would be read as key and size. */
    static IOException timeOrKey(List<Column> columns) {
        String cost = columns.contains(COST) ? ",cost" : "";
        return new IOException("no header names the key, and the first column looks like a time, so the numbers in the"
                + " second may be keys or sizes. Give --columns time,key" + cost + " or --columns key,size" + cost);
    }

    private static Layout byHeader(List<String> header, List<String> first) throws IOException {
        List<Column> columns =
                new ArrayList<>(header.stream().map(Column::named).toList());
        if (columns.contains(SKIP) && followsUsualOrder(header, first)) {
            return new Layout(usualOrder(header.size(), columns.contains(COST)), Source.POSITION);
        }
        if (!columns.contains(KEY) && Collections.frequency(columns, SKIP) == 1) {
            columns.set(columns.indexOf(SKIP), KEY);
        }
        if (!columns.contains(KEY)) {
            throw new IOException("the header " + Text.quote(String.join(" | ", header))
                    + " names no key. Say what each column holds, as in --columns time,key,skip");
        }
        for (Column column : List.of(KEY, SIZE, COST, CACHE)) {
            keepBestNamed(column, columns, header);
        }
        return new Layout(columns, Source.HEADER);
    }

    /** Whether a header such as {@code at,sku,size} ends as the usual order does, and nothing contradicts that order. */
    private static boolean followsUsualOrder(List<String> header, List<String> first) {
        String last = header.get(header.size() - 1);
        List<Column> usual = usualOrder(header.size(), Column.named(last) == COST);
        return last.matches("(?i)size|bytes|cost(.?ms)?")
                && usual.size() == first.size()
                && usual.size() == header.size()
                && IntStream.range(0, usual.size()).allMatch(i -> {
                    Column named = Column.named(header.get(i));
                    return named == usual.get(i)
                            || (named == SKIP
                                    && first.get(i)
                                            .matches(
                                                    usual.get(i) == KEY
                                                            ? ".*"
                                                            : usual.get(i) == SIZE ? "\\d+" : "\\d.*"));
                });
    }

    private static void keepBestNamed(Column column, List<Column> columns, List<String> header) throws IOException {
        int best = header.stream().mapToInt(column::rank).min().orElseThrow();
        for (int i = 0; i < columns.size(); i++) {
            if (columns.get(i) == column && column.rank(header.get(i)) > best) {
                columns.set(i, SKIP);
            }
        }
        int first = columns.indexOf(column);
        int last = columns.lastIndexOf(column);
        if (first != last) {
            columns.set(last, SKIP);
            throw new IOException("both " + Text.quote(header.get(first)) + " and " + Text.quote(header.get(last))
                    + " could be the " + column + ". Choose one, as in --columns " + join(columns));
        }
    }

    private static String join(List<Column> columns) {
        return columns.stream().map(Column::toString).collect(joining(","));
    }

    /** Empty if the table has no such column, or the row stops before it. */
    String cell(List<String> row, Column column) {
        int index = columns.indexOf(column);
        return index < 0 || index >= row.size() ? "" : row.get(index);
    }

    /** A row may lack skipped cells at its end, or have more blank ones. Any other count means that cells have moved. */
    void check(List<String> row) throws IOException {
        for (int i = Math.min(row.size(), columns.size()); i < Math.max(row.size(), columns.size()); i++) {
            if (i < row.size() ? !row.get(i).isEmpty() : columns.get(i) != SKIP) {
                throw new IOException(Text.quote(String.join(" | ", row)) + " does not fit the columns " + this
                        + ". Quote a key that holds the separator, or give --columns or --separator");
            }
        }
        String time = cell(row, TIME);
        if (source == Source.POSITION && !time.isEmpty() && !Character.isDigit(time.charAt(0))) {
            throw new IOException(
                    Text.quote(time) + " is not a time. If the columns are not " + this + ", give --columns");
        }
    }

    /** As {@code --columns} takes it. */
    @Override
    public String toString() {
        return join(columns);
    }
}
