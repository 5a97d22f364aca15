package dev.keyspace.internal.spi;

import dev.keyspace.internal.log.Text;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The tags of a write.
 *
 * @param since the {@link System#nanoTime} from which an eviction of one of them makes the value out of date
 * @param fault why the write must be refused, or null
 */
public record WriteTags(
        List<String> names, long since, @Nullable String fault) {
    public static final int MOST_TAGS = 1_000;
    public static final int LONGEST_TAG = 500;
    public static final WriteTags NONE = new WriteTags(List.of(), FillGuard.NOW, null);

    public static WriteTags of(Collection<String> names, long since) {
        List<String> distinct = List.copyOf(new LinkedHashSet<>(names));
        String fault = distinct.size() > MOST_TAGS
                ? "it has " + distinct.size() + " tags, and at most " + MOST_TAGS + " are allowed"
                : distinct.stream()
                        .map(WriteTags::faultOf)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
        return fault != null ? failed(fault) : distinct.isEmpty() ? NONE : new WriteTags(distinct, since, null);
    }

    public static WriteTags failed(String fault) {
        return new WriteTags(List.of(), FillGuard.NOW, fault);
    }

    /** Why no entry can have this tag, or null. */
    public static @Nullable String faultOf(String tag) {
        return tag.length() <= LONGEST_TAG
                ? null
                : "the tag that starts with " + Text.quote(tag.substring(0, 40)) + " has " + tag.length()
                        + " characters, and at most " + LONGEST_TAG + " are allowed";
    }

    public boolean hasAny(Collection<String> others) {
        return names.stream().anyMatch(others::contains);
    }
}
