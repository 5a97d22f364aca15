package dev.keyspace.internal.memory.sizing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.Period;
import java.time.YearMonth;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Date;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Values as applications cache them. */
final class Shapes {
    private Shapes() {}

    static class Audited {
        long id = 7_000;
        Instant created = Instant.now();
        byte flags;
    }

    static final class Customer extends Audited {
        String name = text(1);
        String email = text(2);
        UUID token = UUID.randomUUID();
        int visits;
        boolean active;
    }

    record Line(String sku, int quantity, BigDecimal price) {}

    record Order(Customer customer, List<Line> lines, LocalDateTime placed, Optional<String> note) {}

    static String text(int number) {
        return "some text with number " + number;
    }

    static Order order() {
        List<Line> lines = new ArrayList<>();
        IntStream.range(0, 5).forEach(i -> lines.add(new Line(text(i), i, BigDecimal.valueOf(1_999 + i, 2))));
        return new Order(new Customer(), lines, LocalDateTime.now(), Optional.of(text(9)));
    }

    private static Stream<String> texts(int count) {
        return IntStream.range(0, count).mapToObj(Shapes::text);
    }

    private static Map<String, Long> filled(Map<String, Long> map, int count) {
        IntStream.range(0, count).forEach(i -> map.put(text(i), 1_000L + i));
        return map;
    }

    private static JsonNode json() {
        String items = IntStream.range(0, 30)
                .mapToObj(i ->
                        "{\"id\":%d,\"name\":\"%s\",\"tags\":[\"a\",\"b\"],\"price\":1.5}".formatted(i + 500, text(i)))
                .collect(Collectors.joining(",", "{\"items\":[", "]}"));
        try {
            return new ObjectMapper().readTree(items);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Map<String, Supplier<Object>> all() {
        Map<String, Supplier<Object>> shapes = new LinkedHashMap<>();
        shapes.put("Latin-1 string", () -> "é".repeat(1_000));
        shapes.put("Greek string", () -> "λ".repeat(1_000));
        shapes.put("POJO with inherited fields", Customer::new);
        shapes.put("record with a list", Shapes::order);
        shapes.put("arrays", () -> new Object[] {new int[100], new long[3][50], new char[7], texts(5).toArray()});
        shapes.put("lambda", () -> {
            Order captured = order();
            return (Supplier<Order>) () -> captured;
        });
        shapes.put("Jackson tree", Shapes::json);
        shapes.put(
                "ArrayList of 100,000 objects",
                () -> Stream.generate(Audited::new).limit(50_000).collect(Collectors.toList()));
        shapes.put("HashSet of 10,000 strings", () -> texts(10_000).collect(Collectors.toSet()));
        shapes.put("HashMap", () -> filled(new HashMap<>(), 100));
        shapes.put("LinkedHashMap", () -> filled(new LinkedHashMap<>(), 7));
        shapes.put("TreeMap", () -> filled(new TreeMap<>(), 100));
        shapes.put("ConcurrentHashMap", () -> filled(new ConcurrentHashMap<>(), 100));
        shapes.put("ConcurrentSkipListMap", () -> filled(new ConcurrentSkipListMap<>(), 1_000));
        shapes.put(
                "Hashtable and IdentityHashMap",
                () -> List.of(filled(new Hashtable<>(), 50), filled(new IdentityHashMap<>(), 50)));
        shapes.put(
                "immutable collections",
                () -> List.of(
                        texts(20).toList(), Set.copyOf(texts(20).toList()), Map.copyOf(filled(new HashMap<>(), 20))));
        shapes.put(
                "unmodifiable views",
                () -> List.of(
                        Collections.unmodifiableMap(filled(new HashMap<>(), 20)),
                        Collections.unmodifiableList(texts(20).toList()),
                        Collections.synchronizedMap(Map.copyOf(filled(new HashMap<>(), 20))),
                        Collections.unmodifiableSet(new TreeSet<>(texts(20).toList()))));
        shapes.put(
                "queues",
                () -> List.of(
                        new LinkedList<>(texts(30).toList()),
                        new ArrayDeque<>(texts(30).toList()),
                        new PriorityQueue<>(texts(30).toList())));
        shapes.put(
                "big numbers",
                () -> List.of(
                        BigInteger.TEN.pow(500),
                        new BigDecimal("1234567890123456789012345.678"),
                        BitSet.valueOf(new long[] {1, 2, 3})));
        shapes.put(
                "java.time",
                () -> List.of(
                        LocalDateTime.now(),
                        Instant.now(),
                        Duration.ofDays(3),
                        Period.ofDays(3),
                        new Date(),
                        YearMonth.now()));
        shapes.put(
                "buffers and builders",
                () -> List.of(
                        ByteBuffer.allocate(1_000), CharBuffer.allocate(100), new StringBuilder(500).append("λ")));
        shapes.put("URI", () -> URI.create("https://shop.example/products/12345?lang=en#top"));
        return shapes;
    }
}
