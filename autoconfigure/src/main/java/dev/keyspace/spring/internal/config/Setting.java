package dev.keyspace.spring.internal.config;

import dev.keyspace.internal.log.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
                .filter(spelling -> Names.uniform(spelling).equals(Names.uniform(typed)))
                .findFirst();
    }

    /**
     * Applies the value that wins among the mentions of this setting. A source overrides those after it, but two
     * spellings in one source, or a name and its alias anywhere, must agree.
     */
    T apply(T target, List<Mention> mentions) {
        Map<String, Integer> bestRanks = new HashMap<>();
        List<Given> winners = new ArrayList<>();
        for (Mention mention : mentions) {
            int rank = mention.given().rank();
            spelling(mention.setting())
                    .filter(spelling -> bestRanks.merge(spelling, rank, Math::min) == rank)
                    .ifPresent(spelling -> winners.add(mention.given()));
        }
        if (winners.isEmpty()) {
            return target;
        }
        Given first = winners.get(0);
        Change<T> change = checked(first, () -> parser.apply(first.value()));
        for (Given other : winners) {
            if (!checked(other, () -> parser.apply(other.value())).value().equals(change.value())) {
                throw new InvalidSettingException(
                        first,
                        "it disagrees with " + Text.quote(other.property()) + ", set to " + Text.quote(other.value())
                                + " in " + other.origin(),
                        "Both name the same setting. Remove one of them.");
            }
        }
        return checked(first, () -> change.apply().apply(target));
    }

    private <R> R checked(Given given, Supplier<R> step) {
        try {
            return step.get();
        } catch (IllegalArgumentException e) {
            throw new InvalidSettingException(given, String.valueOf(e.getMessage()), "Allowed: " + allowed + ".");
        }
    }
}
