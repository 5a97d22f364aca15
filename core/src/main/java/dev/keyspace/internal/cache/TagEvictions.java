package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.WriteTags;
import dev.keyspace.internal.store.TagIndex;
import dev.keyspace.internal.table.Table;
import java.util.Collection;
import java.util.function.Predicate;

/**
 * Evicts tags in all caches of a keyspace. A load's tags are known only when it ends, so no guard can watch them. Instead the time of
 * each eviction is remembered, and a write checks its tags against that under its key's lock.
 */
public final class TagEvictions {
    private static final int SLOT_BITS = 16;

    private final TagIndex index;
    private final RecentChanges recent = new RecentChanges(SLOT_BITS);

    public TagEvictions(TagIndex index) {
        this.index = index;
    }

    /** Records the eviction before it searches the index. So a write either sees the record, or is found there. */
    long evict(Collection<String> tags, Predicate<String> caches) {
        recent.start();
        tags.forEach(tag -> recent.add(Table.mix(tag.hashCode())));
        return tags.stream().mapToLong(tag -> index.evict(tag, caches)).sum();
    }

    boolean haveOvertaken(WriteTags tags) {
        return !tags.names().isEmpty()
                && recent.isStarted()
                && tags.names().stream()
                        .anyMatch(tag -> recent.mayHaveChanged(Table.mix(tag.hashCode()), tags.since()));
    }
}
