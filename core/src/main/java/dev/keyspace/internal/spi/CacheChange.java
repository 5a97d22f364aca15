package dev.keyspace.internal.spi;

import static java.util.Objects.requireNonNull;

import dev.keyspace.CacheSettings;
import dev.keyspace.internal.log.Text;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;

/** One call of {@code KeyspaceBuilder.cache}. */
public record CacheChange(String nameOrPattern, UnaryOperator<CacheSettings> change) {
    /** The changes for one cache, in the order in which they are applied, so that the last one wins. */
    public static List<CacheChange> matching(List<CacheChange> all, String cache) {
        return all.stream()
                .filter(each -> NamePatterns.matches(each.nameOrPattern, cache))
                .sorted(Comparator.comparingInt(each -> NamePatterns.rank(each.nameOrPattern, cache)))
                .toList();
    }

    public CacheSettings apply(CacheSettings settings) {
        try {
            return requireNonNull(change.apply(settings), () -> "The change in " + origin() + " returned null");
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(origin() + ": " + e.getMessage(), e);
        }
    }

    public String origin() {
        return "KeyspaceBuilder.cache(" + Text.quote(nameOrPattern) + ")";
    }
}
