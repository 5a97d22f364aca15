package dev.keyspace.spring.internal.config;

import dev.keyspace.internal.log.Text;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** One property: its names, what it allows, and how its text changes a {@code T}. */
record Setting<T>(String name, List<String> aliases, String allowed, Function<String, Change<T>> parser) {
    /** A parsed value, and how to apply it. */
    record Change<T>(Object value, UnaryOperator<T> apply) {}

    static <T, V> Setting<T> of(String name, String allowed, Function<String, V> parse, BiFunction<T, V, T> apply) {
        return new Setting<>(name, List.of(), allowed, text -> {
            V value = parse.apply(text);
            return new Change<>(value, target -> apply.apply(target, value));
        });
    }

    Setting<T> alias(String alias) {
        return new Setting<>(name, List.of(alias), allowed, parser);
    }

    /** The name or alias that {@code typed} spells, if any. */
    Optional<String> spelling(String typed) {
        return Stream.concat(Stream.of(name), aliases.stream())
                .filter(spelling -> LooseNames.uniform(spelling).equals(LooseNames.uniform(typed)))
                .findFirst();
    }

    /** The properties of this setting that count: those of the first source that has any. An empty value is none. */
    List<RawProperty> winners(List<PropertyPath> paths) {
        List<RawProperty> all = paths.stream()
                .filter(path -> spelling(path.setting()).isPresent())
                .map(PropertyPath::raw)
                .filter(raw -> !raw.value().isBlank() || name.equals(PropertyTable.SNAPSHOT_FILE))
                .toList();
        int best = all.stream().mapToInt(RawProperty::rank).min().orElse(0);
        return all.stream().filter(raw -> raw.rank() == best).toList();
    }

    /** Applies the value that wins. Two spellings in one source must agree. */
    T apply(T target, List<PropertyPath> paths) {
        List<RawProperty> winners = winners(paths);
        if (winners.isEmpty()) {
            return target;
        }
        RawProperty first = winners.get(0);
        Change<T> change = checked(first, () -> parser.apply(first.value()));
        for (RawProperty other : winners) {
            if (!checked(other, () -> parser.apply(other.value())).value().equals(change.value())) {
                throw first.invalid(
                        "it disagrees with " + Text.quote(other.property()) + ", set to " + Text.quote(other.value())
                                + " in " + other.origin(),
                        "Both name the same setting. Remove one of them.");
            }
        }
        return checked(first, () -> change.apply().apply(target));
    }

    private <R> R checked(RawProperty raw, Supplier<R> step) {
        if (raw.value().contains("${")) {
            throw raw.invalid(
                    "its placeholder has no value",
                    "Define that property or variable, or give a default as in ${NAME:value}.");
        }
        try {
            return step.get();
        } catch (IllegalArgumentException e) {
            throw raw.invalid(String.valueOf(e.getMessage()), "Allowed: " + allowed + ".");
        }
    }
}
