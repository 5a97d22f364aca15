package dev.keyspace.spring.internal.codec;

import static dev.keyspace.spring.internal.codec.ContainerType.fill;

import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.Internals;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;

/** The JDK types that can be read back. A type's place in its list is its tag in stored bytes: only ever append. */
@SuppressWarnings({"JdkObsolete", "JavaUtilDate"})
final class JdkTypes {
    /** Written by Kryo's own serializers. Primitives, boxes and strings are among Kryo's built-in tags. */
    static final List<Class<?>> VALUES = List.of(
            byte[].class,
            char[].class,
            short[].class,
            int[].class,
            long[].class,
            float[].class,
            double[].class,
            boolean[].class,
            BigInteger.class,
            BigDecimal.class,
            Date.class,
            Instant.class,
            Duration.class,
            Period.class,
            LocalDate.class,
            LocalTime.class,
            LocalDateTime.class,
            OffsetTime.class,
            OffsetDateTime.class,
            ZoneOffset.class,
            ZoneId.of("Europe/Paris").getClass(),
            Year.class,
            YearMonth.class,
            MonthDay.class,
            Currency.class,
            OptionalInt.class,
            OptionalLong.class,
            OptionalDouble.class,
            StringBuilder.class);

    /** Named only as the component type of an array. */
    static final List<Class<?>> COMPONENTS =
            List.of(Object.class, Number.class, Comparable.class, Serializable.class, List.class, Set.class, Map.class);

    private final Map<Class<?>, ContainerType> containers = new LinkedHashMap<>();

    private JdkTypes() {}

    static Map<Class<?>, ContainerType> containers() {
        JdkTypes types = new JdkTypes();
        types.mutable();
        types.immutable();
        types.views();
        types.sorted();
        types.small();
        return types.containers;
    }

    private void mutable() {
        List<Supplier<Object>> factories = List.of(
                ArrayList::new,
                LinkedList::new,
                ArrayDeque::new,
                Vector::new,
                CopyOnWriteArrayList::new,
                HashSet::new,
                LinkedHashSet::new,
                CopyOnWriteArraySet::new,
                ConcurrentLinkedQueue::new,
                HashMap::new,
                LinkedHashMap::new,
                ConcurrentHashMap::new,
                Hashtable::new,
                Properties::new);
        factories.forEach(factory -> add(new ContainerType.Mutable(factory), factory.get()));
    }

    private void immutable() {
        add(List::copyOf, List.of(1));
        add(parts -> parts.stream().toList(), List.of(), List.of(1, 2, 3).subList(0, 1));
        add(parts -> Set.of(parts.toArray()), Set.of(1), Set.of());
        add(parts -> Map.copyOf(fill(new HashMap<>(), parts)), Map.of(1, 1), Map.of());
        add(parts -> Arrays.asList(parts.toArray()), Arrays.asList(1, 2));
        add(parts -> Collections.emptyList(), Collections.emptyList());
        add(parts -> Collections.emptySet(), Collections.emptySet());
        add(parts -> Collections.emptyMap(), Collections.emptyMap());
        add(parts -> Collections.singletonList(parts.get(0)), Collections.singletonList(1));
        add(parts -> Collections.singleton(parts.get(0)), Collections.singleton(1));
        add(parts -> Collections.singletonMap(parts.get(0), parts.get(1)), Collections.singletonMap(1, 1));
    }

    /** A view comes back over a copy of what it showed, in the same order. */
    private void views() {
        view(parts -> Collections.unmodifiableCollection(parts));
        view(parts -> Collections.unmodifiableList(parts));
        view(parts -> Collections.unmodifiableList(new LinkedList<>(parts)));
        wrapper(set -> Collections.unmodifiableSet((Set<?>) set), new HashSet<>());
        wrapper(map -> Collections.unmodifiableMap((Map<?, ?>) map), new HashMap<>());
        view(parts -> Collections.synchronizedList(parts));
        wrapper(set -> Collections.synchronizedSet((Set<?>) set), new HashSet<>());
        wrapper(map -> Collections.synchronizedMap((Map<?, ?>) map), new HashMap<>());
        view(parts -> fill(ConcurrentHashMap.newKeySet(), parts));
        add(parts -> parts, new ArrayList<>().subList(0, 0), new HashMap<>().values(), new LinkedHashMap<>().values());
        add(LinkedHashSet::new, new HashMap<>().keySet(), new LinkedHashMap<>().keySet());
    }

    @SuppressWarnings("unchecked")
    private void sorted() {
        Function<List<Object>, Comparator<Object>> order = parts -> (Comparator<Object>) parts.remove(0);
        headed(
                set -> ((SortedSet<?>) set).comparator(),
                parts -> fill(new TreeSet<>(order.apply(parts)), parts),
                new TreeSet<>());
        headed(
                map -> ((SortedMap<?, ?>) map).comparator(),
                parts -> fill(new TreeMap<>(order.apply(parts)), parts),
                new TreeMap<>());
        for (Object constant :
                List.of(Comparator.naturalOrder(), Comparator.reverseOrder(), String.CASE_INSENSITIVE_ORDER)) {
            containers.put(constant.getClass(), new ContainerType(comparator -> List.of(), parts -> constant));
        }
        // An empty EnumSet shows its type only through its complement.
        headed(
                JdkTypes::anyConstant,
                JdkTypes::enumSet,
                EnumSet.noneOf(DayOfWeek.class),
                EnumSet.noneOf(Character.UnicodeScript.class));
        add(JdkTypes::enumMap, new EnumMap<>(DayOfWeek.class));
    }

    private void small() {
        of(
                Optional.class,
                optional -> ((Optional<?>) optional).stream().toList(),
                parts -> parts.stream().findFirst());
        of(SimpleKey.class, SimpleKeys::parts, parts -> new SimpleKey(parts.toArray()));
        of(
                UUID.class,
                id -> List.of(id.getMostSignificantBits(), id.getLeastSignificantBits()),
                parts -> new UUID((Long) parts.get(0), (Long) parts.get(1)));
        // Kryo's own serializer drops the offset, which tells the two halves of a repeated hour apart.
        of(
                ZonedDateTime.class,
                time -> List.of(time.toInstant(), time.getZone()),
                parts -> ((Instant) parts.get(0)).atZone((ZoneId) parts.get(1)));
        of(URI.class, uri -> List.of(uri.toString()), parts -> URI.create((String) parts.get(0)));
        of(Locale.class, JdkTypes::languageTag, parts -> Locale.forLanguageTag((String) parts.get(0)));
        of(BitSet.class, JdkTypes::bytesOf, parts -> BitSet.valueOf((byte[]) parts.get(0)));
        of(AtomicInteger.class, number -> List.of(number.get()), parts -> new AtomicInteger((Integer) parts.get(0)));
        of(AtomicLong.class, number -> List.of(number.get()), parts -> new AtomicLong((Long) parts.get(0)));
        of(
                java.sql.Timestamp.class,
                time -> List.of(time.toInstant()),
                parts -> java.sql.Timestamp.from((Instant) parts.get(0)));
        of(java.sql.Date.class, date -> List.of(date.getTime()), parts -> new java.sql.Date((Long) parts.get(0)));
        of(java.sql.Time.class, time -> List.of(time.getTime()), parts -> new java.sql.Time((Long) parts.get(0)));
        add(parts -> Map.entry(parts.get(0), parts.get(1)), Map.entry(1, 1));
        add(parts -> new AbstractMap.SimpleEntry<>(parts.get(0), parts.get(1)), new AbstractMap.SimpleEntry<>(1, 1));
        add(
                parts -> new AbstractMap.SimpleImmutableEntry<>(parts.get(0), parts.get(1)),
                new AbstractMap.SimpleImmutableEntry<>(1, 1));
    }

    private static <E extends Enum<E>> Object anyConstant(Object set) {
        @SuppressWarnings("unchecked")
        EnumSet<E> constants = (EnumSet<E>) set;
        return (constants.isEmpty() ? EnumSet.complementOf(constants) : constants)
                .iterator()
                .next();
    }

    @SuppressWarnings("unchecked")
    private static <E extends Enum<E>> Object enumSet(List<Object> parts) {
        return fill(EnumSet.noneOf(((E) parts.remove(0)).getDeclaringClass()), parts);
    }

    @SuppressWarnings("unchecked")
    private static <E extends Enum<E>> Object enumMap(List<Object> parts) {
        return fill(new EnumMap<E, Object>(((E) parts.get(0)).getDeclaringClass()), parts);
    }

    private <T> void of(Class<T> type, Function<T, Collection<?>> parts, Function<List<Object>, Object> build) {
        containers.put(type, new ContainerType(object -> parts.apply(type.cast(object)), build));
    }

    /** A view that comes back over its own kind of set or map, which decides how keys are compared. */
    private void wrapper(UnaryOperator<Object> wrap, Object example) {
        Function<Object, Object> copy =
                view -> view instanceof Map<?, ?> map ? new Uncopied.AsMap<>(map) : new Uncopied.AsSet<>((Set<?>) view);
        containers.put(
                wrap.apply(example).getClass(),
                new ContainerType(
                        view -> List.of(Internals.wrappedBy(view).orElseGet(() -> copy.apply(view))),
                        parts -> wrap.apply(parts.get(0))));
    }

    private static Collection<?> languageTag(Locale locale) {
        if (!Locale.forLanguageTag(locale.toLanguageTag()).equals(locale)) {
            throw new IllegalArgumentException(
                    "the java.util.Locale " + Text.quote(locale.toString()) + " is not well formed");
        }
        return List.of(locale.toLanguageTag());
    }

    private void view(Function<List<Object>, Object> build) {
        add(build, build.apply(new ArrayList<>()));
    }

    private void add(Function<List<Object>, Object> build, Object... examples) {
        for (Object example : examples) {
            containers.put(example.getClass(), new ContainerType(JdkTypes::elements, build));
        }
    }

    /** A collection with one part before its elements. */
    private void headed(
            Function<Object, @Nullable Object> head, Function<List<Object>, Object> build, Object... examples) {
        for (Object example : examples) {
            containers.put(
                    example.getClass(),
                    new ContainerType(
                            object -> {
                                List<Object> parts = new ArrayList<>(elements(object));
                                parts.add(0, head.apply(object));
                                return parts;
                            },
                            build));
        }
    }

    private static Collection<?> elements(Object object) {
        if (object instanceof Map.Entry<?, ?> entry) {
            return Arrays.asList(entry.getKey(), entry.getValue());
        }
        if (object instanceof Map<?, ?> map) {
            if (map instanceof EnumMap && map.isEmpty()) {
                throw new IllegalArgumentException("an empty java.util.EnumMap does not show the type of its keys");
            }
            if (map instanceof Properties properties
                    && !properties.keySet().containsAll(properties.stringPropertyNames())) {
                throw new IllegalArgumentException("a java.util.Properties does not show its defaults");
            }
            SizeLimit.check(2L * map.size());
            List<Object> pairs = new ArrayList<>(2 * map.size());
            map.forEach((key, value) -> Collections.addAll(pairs, key, value));
            return pairs;
        }
        return SizeLimit.checked((Collection<?>) object);
    }

    private static Collection<?> bytesOf(BitSet bits) {
        SizeLimit.check(bits.length() / Byte.SIZE);
        return List.of(bits.toByteArray());
    }
}
