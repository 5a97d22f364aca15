package dev.keyspace.internal.table;

import dev.keyspace.internal.concurrent.ThreadWait;
import dev.keyspace.internal.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one cache, in {@link Segment segments}.
 *
 * <p>A segment is bounded, so no write ever rehashes more than a few thousand entries, and locks multiply as the
 * cache grows. An entry that leaves is first unlinked and then loses its value; a reader that meets such an entry
 * looks again and is sure to get further. Locks are taken in this order: a segment, this table's monitor, a heap's.
 *
 * <p>A change that is cut short by an exception marks its entry as suspect, in a step that needs no stack. Whoever takes
 * the lock next rebuilds the segment without it.
 */
public final class Table extends Directory {
    private final int id;
    private final long seed;

    /** While all keys are ids, equal hash codes mean equal keys, and a hit need not fetch the key from memory. */
    private volatile boolean onlyIds = true;

    /** The table's segments are listed in each of {@code samplerSets} while they have entries. */
    public Table(int id, long seed, SegmentSamplers... samplerSets) {
        super(samplerSets);
        this.id = id;
        this.seed = seed;
        start(new Segment(this, 0, 0, 1));
    }

    /** The number of caches that were made before this table's. */
    public int id() {
        return id;
    }

    /** Spreads every input bit over the high and middle bits. */
    public static long mix(long bits) {
        long mixed = bits * 0x9E37_79B9_7F4A_7C15L;
        return (mixed ^ (mixed >>> 32)) * 0xD6E8_FEB8_6659_FD93L;
    }

    /** A well-mixed hash that also tells equal keys of different caches apart. */
    public long spread(int hash) {
        return mix(hash ^ seed);
    }

    /** The entry under a key. It may have expired, and if its value is null the caller looks again. */
    public @Nullable Entry find(Object key, int hash) {
        long spread = spread(hash);
        Segment segment = segmentAt(prefix(spread));
        Entry entry = segment.first(spread);
        if (entry != null
                && entry.hash() == hash
                && ((isId(key) && onlyIds) || entry.key() == key || key.equals(entry.key()))) {
            return entry;
        }
        return segment.find(key, hash, spread);
    }

    /** Whether the key is a long that equals its own hash code. */
    private static boolean isId(Object key) {
        return key instanceof Long number && number >>> Integer.SIZE == 0;
    }

    /** The segment in which an entry with this hash code belongs. */
    public Segment segmentOf(int hash) {
        return segmentAt(prefix(spread(hash)));
    }

    /** The entry at a position that was sampled earlier, if it still has that hash code. */
    public @Nullable Entry resolve(int hash, int position) {
        long spread = spread(hash);
        Segment segment = segmentAt(prefix(spread));
        int place = position == Segment.BY_HASH ? segment.slotOf(null, hash, spread) : position;
        Entry entry = position == Segment.BY_HASH && place < 0 ? null : segment.at(place);
        return entry != null && entry.hash() == hash ? entry : null;
    }

    public boolean overflows(int hash) {
        long spread = spread(hash);
        return segmentAt(prefix(spread)).overflows(spread);
    }

    /** Like {@link #find}, but it waits for a writer that may be linking the key just now. */
    public @Nullable Entry findLocked(Object key, int hash) {
        return write(hash, false, segment -> find(key, hash));
    }

    /**
     * Runs a change under the lock of a hash code's segment. With {@code inserting}, that segment has a free slot. The
     * change may call {@link #link}, {@link #replace} and {@link #overwrite}.
     */
    public <R extends @Nullable Object> R write(int hash, boolean inserting, Function<Segment, R> change) {
        return locked(prefix(spread(hash)), inserting, change);
    }

    public void link(Segment locked, Entry entry) {
        if (onlyIds && !isId(entry.key())) {
            onlyIds = false;
        }
        // Whatever allocates comes first, so that running out of memory leaves nothing to mend.
        list(locked, entry.deadline());
        locked.state.reserve(entry);
        try {
            locked.add(entry, spread(entry.hash()));
        } catch (Throwable failure) {
            locked.suspect = entry;
            throw failure;
        }
    }

    public void replace(Segment locked, Entry old, Entry entry) {
        list(locked, entry.deadline());
        locked.state.reserve(entry);
        try {
            locked.replace(old, entry, spread(old.hash()));
            old.setValue(null);
        } catch (Throwable failure) {
            locked.suspect = old;
            throw failure;
        }
    }

    /** Changes an entry in place; see {@link Entry#overwrite} for when that is possible. */
    public void overwrite(Segment locked, Entry entry, Object value, int size, long deadline) {
        if (deadline < entry.deadline()) {
            list(locked, deadline);
            locked.state.bringForward(entry, deadline);
        }
        try {
            locked.charge(entry, (long) size - entry.size());
            entry.overwrite(value, size, deadline);
        } catch (Throwable failure) {
            locked.suspect = entry;
            throw failure;
        }
    }

    /**
     * Removes an entry if it is still present and {@code condition} holds under the lock, and returns its value; or else
     * null. It gives up if the lock stays taken for {@code patience} steps of a {@link ThreadWait}.
     */
    public @Nullable Object remove(Entry entry, Predicate<Entry> condition, long patience) {
        long spread = spread(entry.hash());
        while (true) {
            Segment segment = segmentAt(prefix(spread));
            if (!segment.state.tryLock(patience)) {
                return null;
            }
            try {
                if (!isUsable(segment)) {
                    continue;
                }
                Object value = entry.value();
                if (value == null || !condition.test(entry)) {
                    return null;
                }
                try {
                    segment.remove(entry, spread);
                    entry.setValue(null);
                } catch (Throwable failure) {
                    segment.suspect = entry;
                    throw failure;
                }
                return value;
            } finally {
                segment.state.held = false;
            }
        }
    }

    /**
     * An entry of a segment whose deadline is before {@code now}. With null either the lock is taken, or there is none and the
     * segment is no longer due.
     */
    public @Nullable Entry nextExpired(Segment segment, long now) {
        if (!segment.state.tryLock(ThreadWait.SPINS)) {
            return null;
        }
        try {
            if (!segment.isCurrent() || !isUsable(segment)) {
                return null;
            }
            Entry entry = segment.state.nextExpired(now);
            if (entry == null) {
                schedule(segment, segment.state.bound());
            }
            return entry;
        } finally {
            segment.state.held = false;
        }
    }

    /** Visits, outside any lock, each entry that is present throughout, and no key twice. It stops at a false. */
    public void forEach(Predicate<Entry> action) {
        for (long cursor = 0; cursor < PREFIXES; ) {
            List<Entry> entries = new ArrayList<>();
            Segment segment = locked(cursor, false, held -> {
                entries.addAll(held.entries());
                return held;
            });
            for (Entry entry : entries) {
                // After a merge, the segment also holds a range that has been visited.
                if ((segment.start == cursor || prefix(spread(entry.hash())) >= cursor) && !action.test(entry)) {
                    return;
                }
            }
            cursor = segment.end();
        }
    }

    /** The first entries in the order of their hashes, which is as good as a random one. */
    public List<Entry> first(int limit) {
        List<Entry> entries = new ArrayList<>();
        forEach(entry -> entries.size() < limit && entries.add(entry));
        return entries;
    }

    /** Gives back the memory of a hash code's segment if that has become mostly empty. The caller holds no lock. */
    public void trim(int hash) {
        SegmentRebuilds.trim(segmentAt(prefix(spread(hash))));
    }

    /** Trims all segments, merges neighbours that have become small, and unlists empty ones. It waits for no lock. */
    public void compact() {
        for (long cursor = 0; cursor < PREFIXES; ) {
            Segment segment = segmentAt(cursor);
            if (SegmentRebuilds.mergeWithPrevious(segment)) {
                continue;
            }
            if ((segment.state.listed && segment.count() == 0)
                    || (segment.state.due != Clock.NEVER && segment.expiring() == 0)) {
                mendAndRelist(segment, 0);
            }
            SegmentRebuilds.trim(segment);
            cursor = segment.end();
        }
        shrinkDirectory();
    }

    /** Mends and lists all segments after a failed change, or returns false if the lock of a damaged one stays taken. */
    public boolean repair() {
        return sum(segment -> mendAndRelist(segment, ThreadWait.SLEEPS) || segment.suspect == null ? 0 : 1) == 0;
    }

    private boolean mendAndRelist(Segment segment, long patience) {
        if (!segment.state.tryLock(patience)) {
            return false;
        }
        try {
            if (isUsable(segment)) {
                relist(segment);
            }
            return true;
        } finally {
            segment.state.held = false;
        }
    }

    /** Whether a locked segment can be changed. If not, another has taken its place, perhaps just now. */
    private static boolean isUsable(Segment locked) {
        Entry suspect = locked.suspect;
        if (suspect != null && !locked.isRetired()) {
            SegmentRebuilds.mend(locked, suspect);
        }
        return !locked.isRetired();
    }

    private <R extends @Nullable Object> R locked(long prefix, boolean inserting, Function<Segment, R> action) {
        while (true) {
            Segment segment = segmentAt(prefix);
            segment.state.lock();
            try {
                if (!isUsable(segment)) {
                    continue;
                }
                if (!inserting || !segment.isFull()) {
                    return action.apply(segment);
                }
                SegmentRebuilds.grow(segment);
            } finally {
                segment.state.held = false;
            }
        }
    }
}
