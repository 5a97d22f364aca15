package dev.keyspace.benchmarks.replay;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a column holds, and the names that headers give it. Of several columns, the one with the earlier name wins. */
enum Column {
    KEY("(cache)?keys?", "(object|obj|item|entry)(id|key)?|(request)?(url|uri|path)", "id"),
    SIZE("size(in)?(b|bytes)?", "(object|obj|value|entry|response|content)?(size|bytes|length|len)(bytes)?|weight"),
    COST("cost" + Column.UNIT, Column.COST_NAME + Column.UNIT),
    CACHE("cache(name)?", "region"),
    TIME("(request|access|event)?(time|timestamp|ts|date|datetime|epoch)(utc)?" + Column.UNIT),
    SKIP;

    private static final String COST_NAME =
            "(cost|duration|latency|elapsed(time)?|took|(load|miss|response)(time|cost))";
    private static final String UNIT = "(in)?([num]?s|(nano|micro|milli)?sec(ond)?s?|nanos|micros|millis)?";

    @SuppressWarnings("ImmutableEnumChecker")
    private final List<String> names;

    Column(String... names) {
        this.names = List.of(names);
    }

    /** Returns {@link #SKIP} for a name that is not known. */
    static Column named(String name) {
        return Stream.of(values())
                .filter(column -> column.rank(name) < Integer.MAX_VALUE)
                .findFirst()
                .orElse(SKIP);
    }

    /** Lower for a name that more surely means this column. */
    int rank(String name) {
        return IntStream.range(0, names.size())
                .filter(i -> plain(name).matches(names.get(i)))
                .findFirst()
                .orElse(Integer.MAX_VALUE);
    }

    /** The unit that ends the name of a cost column, as in {@code Latency (seconds)}, or else milliseconds. */
    static String costUnit(String name) {
        String unit = named(name) == COST ? plain(name).replaceFirst(COST_NAME + "(in)?", "") : "";
        if (unit.isEmpty() || name.matches("(?i)\\p{L}*(cost|duration|time)s") || unit.matches("ms|milli.*")) {
            return "ms";
        }
        return unit.matches("us|micro.*") ? "us" : unit.startsWith("n") ? "ns" : "s";
    }

    private static String plain(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[\u00b5\u03bc]", "u").replaceAll("[^\\p{L}\\d]", "");
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
