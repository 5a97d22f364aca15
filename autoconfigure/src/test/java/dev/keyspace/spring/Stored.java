package dev.keyspace.spring;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.Period;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.cache.interceptor.SimpleKey;

/** Values of every kind that the codec supports. The version 1 fixture holds them: only ever append. */
public final class Stored {
    private Stored() {}

    /** An enum in which one constant has a class of its own. */
    public enum Colour {
        RED,
        GREEN {}
    }

    record Item(long id, String name, Colour colour, List<Item> parts) {}

    static class Base {
        private final int version = 3;
    }

    /** Has no default constructor and is not serializable. */
    static final class Plain extends Base {
        private final Object content;
        private final double weight;

        Plain(Object content, double weight) {
            this.content = content;
            this.weight = weight;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Plain that
                    && content.equals(that.content)
                    && weight == that.weight
                    && ((Base) that).version == 3;
        }

        @Override
        public int hashCode() {
            return content.hashCode();
        }
    }

    public static List<Object> values() {
        Item item = new Item(1, "λ\uD83D\uDE00", Colour.GREEN, List.of(new Item(2, null, Colour.RED, List.of())));
        return Stream.concat(objectsAndCollections(item).stream(), valuesAndArrays(item).stream())
                .toList();
    }

    private static List<Object> objectsAndCollections(Item item) {
        Map<Object, Object> pairs = Map.of(1L, item);
        TreeMap<String, Integer> sorted = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        sorted.put("A", 1);
        return Arrays.asList(
                null,
                "",
                "text",
                1,
                1L,
                (short) 1,
                (byte) 1,
                1.5,
                1.5f,
                'c',
                true,
                item,
                new Plain(item, 2.5),
                Colour.GREEN,
                DayOfWeek.MONDAY,
                List.of(1),
                List.of(1, 2, 3),
                Stream.of(1, null).toList(),
                Set.of(1),
                Set.of(1, 2, 3),
                pairs,
                Map.of(1, 2, 3, 4),
                new ArrayList<>(List.of(item, item)),
                new LinkedList<>(List.of(1)),
                new HashSet<>(Set.of(1)),
                new LinkedHashSet<>(Set.of(1)),
                new TreeSet<>(Set.of(1)),
                sorted,
                new HashMap<>(pairs),
                new LinkedHashMap<>(pairs),
                new ConcurrentHashMap<>(pairs),
                Arrays.asList(1, 2),
                Collections.emptyList(),
                Collections.singletonMap(1, 2),
                Collections.unmodifiableList(new ArrayList<>(List.of(1))),
                Collections.unmodifiableMap(pairs),
                EnumSet.of(Colour.GREEN),
                EnumSet.noneOf(Colour.class),
                new EnumMap<>(Map.of(Colour.GREEN, 1)),
                Optional.of(item),
                Optional.empty(),
                OptionalLong.of(1),
                Map.entry(1, 2),
                new SimpleKey("a", 1L, null),
                SimpleKey.EMPTY);
    }

    private static List<Object> valuesAndArrays(Item item) {
        Instant instant = Instant.ofEpochSecond(1_800_000_000L, 123_456_789);
        ZonedDateTime time = instant.atZone(ZoneId.of("Asia/Tokyo"));
        return Arrays.asList(
                instant,
                time,
                time.toOffsetDateTime(),
                time.toLocalDateTime(),
                time.toLocalDate(),
                time.toLocalTime(),
                time.getZone(),
                time.getOffset(),
                Duration.ofMillis(1_500),
                Period.ofDays(3),
                YearMonth.of(2026, 12),
                Date.from(instant),
                java.sql.Timestamp.from(instant),
                new BigDecimal("1.50"),
                BigDecimal.ZERO,
                BigInteger.TEN.pow(30),
                new UUID(1, 2),
                URI.create("urn:a"),
                Locale.GERMANY,
                Currency.getInstance("EUR"),
                new byte[] {1},
                new int[][] {{1}, {2, 3}},
                new String[] {"a", null},
                new Long[] {1L},
                new Item[][] {{item}},
                new Object[] {item, new Colour[] {Colour.GREEN}});
    }
}
