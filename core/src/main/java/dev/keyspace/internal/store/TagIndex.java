package dev.keyspace.internal.store;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.WideEntry;
import java.util.List;
import java.util.NavigableSet;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the entries that have a tag, across the stores of a keyspace.
 *
 * <p>It is one sorted set of (tag, entry) pairs. So a tag has no object of its own, each entry pays for exactly its pairs, and
 * nothing stays behind when the last entry of a tag has left.
 */
public final class TagIndex {
    private final NavigableSet<Pair> pairs = new ConcurrentSkipListSet<>();
    private final AtomicLong serials = new AtomicLong();

    /** The hash comes first in the order, since most comparisons then need not fetch the text. */
    private record Pair(
            int hash, String tag, long serial, @Nullable Listing listing) implements Comparable<Pair> {
        Pair(String tag, long serial, @Nullable Listing listing) {
            this(tag.hashCode(), tag, serial, listing);
        }

        @Override
        public int compareTo(Pair other) {
            int order = hash != other.hash ? Integer.compare(hash, other.hash) : tag.compareTo(other.tag);
            return order != 0 ? order : Long.compare(serial, other.serial);
        }
    }

    private final class Listing implements WideEntry.Tags {
        final Store store;
        final Object key;
        final List<String> names;
        final long serial = serials.incrementAndGet();

        Listing(Store store, Object key, List<String> names) {
            this.store = store;
            this.key = key;
            this.names = names;
        }

        @Override
        public List<String> names() {
            return names;
        }

        @Override
        public void release() {
            names.forEach(tag -> pairs.remove(new Pair(tag, serial, null)));
        }

        boolean isOf(@Nullable Entry entry) {
            return WideEntry.tagsOf(entry) == this;
        }
    }

    /** Lists an entry that is about to be linked, so that an eviction of a tag cannot pass between the two steps. */
    WideEntry.Tags add(Store store, Object key, List<String> names) {
        Listing listing = new Listing(store, key, names);
        names.forEach(tag -> pairs.add(new Pair(tag, listing.serial, listing)));
        return listing;
    }

    public boolean isEmpty() {
        return pairs.isEmpty();
    }

    /** Removes the entries that have this tag from the chosen stores, expired ones too, and returns how many were unexpired. */
    public long evict(String tag, Predicate<String> caches) {
        long removed = 0;
        for (Pair pair : pairs.subSet(new Pair(tag, 0, null), true, new Pair(tag, serials.get(), null), true)) {
            Listing listing = requireNonNull(pair.listing);
            if (caches.test(listing.store.name()) && listing.store.discard(listing.key, listing::isOf)) {
                removed++;
            }
        }
        return removed;
    }

    /** Drops what failed changes have left behind. No change may be under way. */
    void dropLeftovers() {
        pairs.removeIf(pair -> pair.listing != null
                && !pair.listing.isOf(pair.listing.store.table().find(pair.listing.key, pair.listing.key.hashCode())));
    }
}
