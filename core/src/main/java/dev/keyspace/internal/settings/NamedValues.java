package dev.keyspace.internal.settings;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** The immutable values behind a settings class, under the names by which users know them. */
public record NamedValues(Map<String, Object> byName) {
    public static final NamedValues NONE = new NamedValues(Map.of());

    public NamedValues with(String name, Object value) {
        Map<String, Object> copy = new LinkedHashMap<>(byName);
        copy.put(name, requireNonNull(value, name));
        return new NamedValues(Collections.unmodifiableMap(copy));
    }

    public <T> T get(String name, Class<T> type) {
        return type.cast(requireNonNull(byName.get(name), name));
    }

    @Override
    public String toString() {
        String inBraces = byName.toString();
        return inBraces.substring(1, inBraces.length() - 1);
    }
}
