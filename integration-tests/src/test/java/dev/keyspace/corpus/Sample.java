package dev.keyspace.corpus;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One kind of value. {@code make} gives a new one for each number. {@code view} gives what must be equal in a copy, and
 * is null for a value that the codec must refuse.
 */
record Sample(String name, IntFunction<Object> make, Function<Object, Object> view) {
    static Sample equal(String name, IntFunction<Object> make) {
        return new Sample(name, make, value -> value);
    }

    @SuppressWarnings("unchecked")
    static <T> Sample alike(String name, IntFunction<T> make, Function<T, Object> view) {
        return new Sample(name, make::apply, value -> view.apply((T) value));
    }

    static Sample refused(String name, IntFunction<Object> make) {
        return new Sample(name, make, null);
    }

    static List<Sample> all() {
        return Stream.concat(builtIn().stream(), needingPackages().stream()).toList();
    }

    /** Values of the JDK, of the libraries that the codec knows, and from a database. */
    static List<Sample> builtIn() {
        return Stream.of(JdkSamples.all(), LibrarySamples.all(), DatabaseSamples.all())
                .flatMap(List::stream)
                .toList();
    }

    /** Values of libraries whose packages an application must allow before they can be copied. */
    static List<Sample> needingPackages() {
        return Stream.concat(ClientSamples.all().stream(), DataSamples.all().stream())
                .toList();
    }

    /** A new string of about 40 characters. */
    static String text(int number) {
        return "the text that belongs to number " + number;
    }

    static List<String> texts(int number, int count) {
        return IntStream.range(0, count).mapToObj(i -> text(number * count + i)).collect(Collectors.toList());
    }

    static Map<String, String> pairs(int number, int count) {
        return texts(number, count).stream().collect(Collectors.toMap(key -> key, key -> key + "!"));
    }

    @Override
    public String toString() {
        return name;
    }
}
