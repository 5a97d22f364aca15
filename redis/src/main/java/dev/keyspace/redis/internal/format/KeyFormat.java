package dev.keyspace.redis.internal.format;

import static java.util.Objects.requireNonNull;

import dev.keyspace.spring.internal.spi.KeyClasses;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;

/**
 * Writes a key as text that is the same in every JVM, and reads it back as an equal key. It does not use the codec,
 * whose bytes may differ for equal keys, nor a hash code.
 */
public final class KeyFormat {
    private static final int MAX_LENGTH = 1 << 16;
    private static final int MAX_DEPTH = 32;
    private static final Pattern HEAD = Pattern.compile("(\\w+)(?:=([\\w.%-]*))?");

    private final KeyClasses allowed;
    private final KeyEquality equality = new KeyEquality();

    /** A key's text, and whether all keys that equal it have the same text. */
    public record Name(String text, boolean unique) {}

    public KeyFormat(KeyClasses allowed) {
        this.allowed = allowed;
    }

    /** Throws {@link IllegalArgumentException}, with the reason, for a key that has no such text. */
    public Name encode(Object key) {
        AtomicBoolean unique = new AtomicBoolean(true);
        return new Name(encode(key, 0, unique), unique.get());
    }

    /** Throws an unchecked exception for text that is no key, or names a class that is not allowed. */
    public Object decode(String text) {
        Parser parser = new Parser(text);
        Object key = parser.next(0);
        if (key == null || parser.position != text.length()) {
            throw new IllegalArgumentException("this is not a key");
        }
        return key;
    }

    private String encode(@Nullable Object key, int depth, AtomicBoolean unique) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException("the key is nested more than " + MAX_DEPTH + " deep");
        }
        ScalarKey scalar = key == null ? null : ScalarKey.BY_TYPE.get(key.getClass());
        String text = key == null
                ? "null"
                : scalar != null
                        ? scalar.tag() + "=" + Escapes.escape(scalar.print().apply(key))
                        : composite(key, depth + 1, unique);
        if (text.length() > MAX_LENGTH) {
            throw new IllegalArgumentException("the key takes more than " + MAX_LENGTH + " characters");
        }
        return text;
    }

    private String composite(Object key, int depth, AtomicBoolean unique) {
        Function<@Nullable Object, String> part = each -> encode(each, depth, unique);
        if (key.getClass() == SimpleKey.class) {
            return group("args", allowed.argumentsOf((SimpleKey) key).stream().map(part));
        }
        if (key instanceof List<?> list) {
            return group("list", list.stream().map(part));
        }
        if (key instanceof Set<?> set) {
            return group("set", set.stream().map(part).sorted());
        }
        if (key instanceof Map<?, ?> map) {
            return group(
                    "map",
                    map.entrySet().stream()
                            .map(pair -> part.apply(pair.getKey()) + "," + part.apply(pair.getValue()))
                            .sorted());
        }
        if (key instanceof Optional<?> optional) {
            return group("optional", optional.stream().map(part));
        }
        if (key.getClass().isArray()) {
            Class<?> component = key.getClass().getComponentType();
            return group(
                    component.isPrimitive() ? "array=" + component.getName() : "array",
                    IntStream.range(0, Array.getLength(key)).mapToObj(i -> part.apply(Array.get(key, i))));
        }
        if (key instanceof Enum<?> constant) {
            String type = constant.getDeclaringClass().getName();
            enumType(type);
            return group("enum=" + Escapes.escape(type), Stream.of(part.apply(constant.name())));
        }
        KeyClasses.Fields layout = allowed.fieldsOf(key.getClass());
        String constant = layout.constantName(key);
        if (constant != null) {
            return group("constant=" + Escapes.escape(layout.type().getName()), Stream.of(part.apply(constant)));
        }
        unique.compareAndSet(true, equality.coversAllFields(layout, key));
        return group(
                "object=" + Escapes.escape(layout.type().getName()),
                layout.fields().stream().map(field -> part.apply(layout.get(key, field))));
    }

    private static String group(String head, Stream<String> parts) {
        return parts.collect(Collectors.joining(",", head + "(", ")"));
    }

    private Class<?> enumType(String name) {
        return name.startsWith("java.")
                ? ClassUtils.resolveClassName(name, ClassLoader.getPlatformClassLoader())
                : allowed.resolve(name);
    }

    private final class Parser {
        private final String text;
        private final Matcher head;
        private int position;

        Parser(String text) {
            this.text = text;
            this.head = HEAD.matcher(text);
        }

        @Nullable
        Object next(int depth) {
            if (depth > MAX_DEPTH || !head.region(position, text.length()).lookingAt()) {
                throw new IllegalArgumentException("this is not a key");
            }
            position = head.end();
            String tag = head.group(1);
            String detail = Escapes.unescape(Objects.toString(head.group(2), ""));
            if (!skip('(')) {
                return tag.equals("null")
                        ? null
                        : requireNonNull(ScalarKey.BY_TAG.get(tag), "unknown tag")
                                .parse()
                                .apply(detail);
            }
            List<@Nullable Object> parts = new ArrayList<>();
            while (!skip(')')) {
                parts.add(next(depth + 1));
                skip(',');
            }
            return build(tag, detail, parts);
        }

        private boolean skip(char expected) {
            boolean there = position < text.length() && text.charAt(position) == expected;
            position += there ? 1 : 0;
            return there;
        }
    }

    private Object build(String tag, String detail, List<@Nullable Object> parts) {
        return switch (tag) {
            case "args" -> new SimpleKey(parts.toArray());
            case "list" -> parts;
            case "set" -> new HashSet<>(parts);
            case "optional" -> parts.stream().findFirst();
            case "map" -> {
                Map<@Nullable Object, @Nullable Object> map = new HashMap<>();
                IntStream.range(0, parts.size() / 2).forEach(i -> map.put(parts.get(2 * i), parts.get(2 * i + 1)));
                yield map;
            }
            case "array" -> {
                Object array = Array.newInstance(
                        Objects.requireNonNullElse(ClassUtils.resolvePrimitiveClassName(detail), Object.class),
                        parts.size());
                IntStream.range(0, parts.size()).forEach(i -> Array.set(array, i, parts.get(i)));
                yield array;
            }
            case "enum" ->
                Arrays.stream(enumType(detail).getEnumConstants())
                        .filter(constant -> ((Enum<?>) constant).name().equals(parts.get(0)))
                        .findFirst()
                        .orElseThrow();
            case "constant" ->
                allowed.fieldsOf(allowed.resolve(detail)).constant((String) requireNonNull(parts.get(0)));
            case "object" -> {
                KeyClasses.Fields layout = allowed.fieldsOf(allowed.resolve(detail));
                if (layout.fields().size() != parts.size()) {
                    throw new IllegalArgumentException("class " + detail + " has changed");
                }
                Iterator<@Nullable Object> values = parts.iterator();
                yield layout.build(field -> values.next());
            }
            default -> throw new IllegalArgumentException("unknown tag");
        };
    }
}
