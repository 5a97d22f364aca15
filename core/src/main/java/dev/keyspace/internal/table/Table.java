package dev.keyspace.internal.table;

import dev.keyspace.internal.time.Clock;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one cache: a directory of {@link Segment segments}, indexed by hash prefix (extendible hashing,
 * Fagin and others, 1979).
 *
 * <p>A segment is bounded, so no write ever rehashes more than a few thousand entries, and locks multiply as the
 * cache grows. An entry that leaves is first unlinked and then loses its value; a reader that meets such an entry
 * looks again and is sure to get further. Locks are taken in this order: segments by ascending prefix, then this
 * table's monitor, then a population's lock.
 */
public final class Table {
    /** The number of hash prefixes; a cursor over the table runs from 0 to here. */
    public static final long PREFIXES = 1L << 24;

    private static final VarHandle DIRECTORY = MethodHandles.arrayElementVarHandle(Segment[].class);
    private static final int MAX_DEPTH = 24;
    /** Up to this depth segments split early, which gives a medium cache 16 locks. */
    private static final int EAGER_DEPTH = 4;

    private static final int EAGER_GROUPS = 256;
    private static final int MAX_GROUPS = 1024;
    private static final int MERGE_BELOW = 256;

    private final int id;
    private final long seed;
    private final SamplingFrame[] frames;
    private volatile Segment[] directory;

    /** While all keys are ids, equal hash codes mean equal keys, and a hit need not fetch the key from memory. */
    private volatile boolean onlyIds = true;

    /** The table's segments are listed in each of {@code frames} while they have entries. */
    public Table(int id, long seed, SamplingFrame... frames) {
        this.id = id;
        this.seed = seed;
        this.frames = frames.clone();
        this.directory = new Segment[] {new Segment(this, 0, 0, 1)};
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

    public Segment segmentAt(long prefix) {
        Segment[] segments = directory;
        Segment segment = segments[(int) ((prefix * segments.length) >>> MAX_DEPTH)];
        VarHandle.acquireFence();
        return segment;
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

    /** The entry at a position that was sampled earlier, if it still has that hash code. */
    public @Nullable Entry resolve(int hash, int position) {
        long spread = spread(hash);
        Segment segment = segmentAt(prefix(spread));
        int place = position == Segment.BY_HASH ? segment.slotOf(null, hash, spread) : position;
        Entry entry = position == Segment.BY_HASH && place < 0 ? null : segment.at(place);
        return entry != null && entry.hash() == hash ? entry : null;
    }

    public boolean spills(int hash) {
        long spread = spread(hash);
        return segmentAt(prefix(spread)).spills(spread);
    }

    /** Like {@link #find}, but it waits for a writer that may be linking the key just now. */
    public @Nullable Entry findLocked(Object key, int hash) {
        return write(hash, false, segment -> find(key, hash));
    }

    /**
     * Runs a change under the lock of a hash code's segment. With {@code inserting}, that segment has a free slot. The
     * change may call {@link #link} and {@link #replace}.
     */
    public <R extends @Nullable Object> R write(int hash, boolean inserting, Function<Segment, R> change) {
        return locked(prefix(spread(hash)), inserting, change);
    }

    public void link(Segment locked, Entry entry) {
        if (onlyIds && !isId(entry.key())) {
            onlyIds = false;
        }
        // Whatever allocates comes first, so that running out of memory leaves nothing linked.
        list(locked, locked.count() == 0, locked.expiring() == 0 && entry.deadline() != Clock.NEVER);
        locked.add(entry, spread(entry.hash()));
    }

    public void replace(Segment locked, Entry old, Entry entry) {
        list(locked, false, locked.expiring() == 0 && entry.deadline() != Clock.NEVER);
        locked.replace(old, entry, spread(old.hash()));
        old.setValue(null);
        unlistIfEmpty(locked, old);
    }

    /**
     * Removes an entry if it is still present and {@code condition} holds under the lock, and returns its value; or else
     * null. Without {@code wait} it gives up if the lock is taken.
     */
    public @Nullable Object remove(Entry entry, Predicate<Entry> condition, boolean wait) {
        long spread = spread(entry.hash());
        while (true) {
            Segment segment = segmentAt(prefix(spread));
            if (wait) {
                segment.lock().lock();
            } else if (!segment.lock().tryLock()) {
                return null;
            }
            try {
                Object value = entry.value();
                if (value == null || !condition.test(entry)) {
                    return null;
                }
                if (!segment.isRetired()) {
                    segment.remove(entry, spread);
                    entry.setValue(null);
                    unlistIfEmpty(segment, entry);
                    return value;
                }
            } finally {
                segment.lock().unlock();
            }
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

    public long sum(ToIntFunction<Segment> figure) {
        long sum = 0;
        for (long cursor = 0; cursor < PREFIXES; ) {
            Segment segment = segmentAt(cursor);
            sum += figure.applyAsInt(segment);
            cursor = segment.end();
        }
        return sum;
    }

    /** Gives back the memory of a hash code's segment if that has become mostly empty. The caller holds no lock. */
    public void trim(int hash) {
        trim(segmentAt(prefix(spread(hash))));
    }

    private void trim(Segment segment) {
        if (segment.isSparse() && segment.lock().tryLock()) {
            try {
                if (!segment.isRetired() && segment.isSparse()) {
                    rebuild(segment.depth, segment.start, segment.entries(), segment);
                }
            } catch (OutOfMemoryError e) {
                // Trimming is optional, and the caller must go on to account for the entry that it removed.
                return;
            } finally {
                segment.lock().unlock();
            }
        }
    }

    /** Trims all segments, and merges neighbours that have become small. */
    public void compact() {
        for (long cursor = 0; cursor < PREFIXES; ) {
            Segment segment = segmentAt(cursor);
            if (mergeWithPrevious(segment)) {
                continue;
            }
            trim(segment);
            cursor = segment.end();
        }
        if (directory.length > 1) {
            shrinkDirectory();
        }
    }

    private static long prefix(long spread) {
        return spread >>> (Long.SIZE - MAX_DEPTH);
    }

    private <R extends @Nullable Object> R locked(long prefix, boolean inserting, Function<Segment, R> action) {
        while (true) {
            Segment segment = segmentAt(prefix);
            segment.lock().lock();
            try {
                if (segment.isRetired()) {
                    continue;
                }
                if (!inserting || !segment.isFull()) {
                    return action.apply(segment);
                }
                grow(segment);
            } finally {
                segment.lock().unlock();
            }
        }
    }

    private void grow(Segment full) {
        List<Entry> entries = full.entries();
        int splitAt = full.depth < EAGER_DEPTH ? EAGER_GROUPS : MAX_GROUPS;
        if (full.groups() < splitAt || full.depth == MAX_DEPTH) {
            publish(List.of(full), List.of(fill(full.depth, full.start, full.groups() * 2, entries)));
            return;
        }
        long middle = (full.start + full.end()) / 2;
        List<Entry> low = new ArrayList<>(entries.size());
        List<Entry> high = new ArrayList<>(entries.size());
        for (Entry entry : entries) {
            (prefix(spread(entry.hash())) < middle ? low : high).add(entry);
        }
        int depth = full.depth + 1;
        publish(
                List.of(full),
                List.of(fill(depth, full.start, full.groups(), low), fill(depth, middle, full.groups(), high)));
    }

    private boolean mergeWithPrevious(Segment high) {
        long span = high.end() - high.start;
        if ((high.start & span) == 0) {
            return false;
        }
        Segment low = segmentAt(high.start - span);
        if (low.depth != high.depth || low.count() + high.count() >= MERGE_BELOW) {
            return false;
        }
        low.lock().lock();
        high.lock().lock();
        try {
            if (low.isRetired() || high.isRetired()) {
                return false;
            }
            List<Entry> entries = low.entries();
            entries.addAll(high.entries());
            rebuild(low.depth - 1, low.start, entries, low, high);
            return true;
        } finally {
            high.lock().unlock();
            low.lock().unlock();
        }
    }

    private void rebuild(int depth, long start, List<Entry> entries, Segment... old) {
        int placed = 0;
        for (Segment segment : old) {
            placed += segment.placed();
        }
        int groups = 1;
        while (Groups.capacity(groups) < placed + placed / 2) {
            groups *= 2;
        }
        publish(List.of(old), List.of(fill(depth, start, groups, entries)));
    }

    private Segment fill(int depth, long start, int groups, List<Entry> entries) {
        Segment segment = new Segment(this, depth, start, groups);
        for (Entry entry : entries) {
            if (segment.placed() == segment.slots()) {
                // Entries that came out of the spill have taken the spare slots.
                return fill(depth, start, groups * 2, entries);
            }
            segment.add(entry, spread(entry.hash()));
        }
        return segment;
    }

    private void publish(List<Segment> old, List<Segment> fresh) {
        synchronized (this) {
            Segment[] segments = resized(Math.max(directory.length, 1 << fresh.get(0).depth));
            // Listed before any writer can reach them.
            fresh.forEach(segment -> list(segment, segment.count() > 0, segment.expiring() > 0));
            for (Segment segment : fresh) {
                int first = (int) ((segment.start * segments.length) >>> MAX_DEPTH);
                for (int i = 0; i < segments.length >>> segment.depth; i++) {
                    DIRECTORY.setRelease(segments, first + i, segment);
                }
            }
            directory = segments;
        }
        for (Segment segment : old) {
            segment.retire();
        }
        for (Segment segment : old) {
            for (SamplingFrame listed : frames) {
                listed.all().retire(segment);
                listed.expiring().retire(segment);
            }
        }
    }

    private synchronized void shrinkDirectory() {
        int deepest = 0;
        for (Segment segment : directory) {
            deepest = Math.max(deepest, segment.depth);
        }
        directory = resized(1 << deepest);
    }

    private Segment[] resized(int length) {
        Segment[] current = directory;
        if (current.length == length) {
            return current;
        }
        Segment[] segments = new Segment[length];
        Arrays.setAll(segments, i -> current[(int) ((long) i * current.length / length)]);
        return segments;
    }

    private void list(Segment segment, boolean amongAll, boolean amongExpiring) {
        for (int i = 0; amongAll && i < frames.length; i++) {
            frames[i].all().list(segment);
        }
        for (int i = 0; amongExpiring && i < frames.length; i++) {
            frames[i].expiring().list(segment);
        }
    }

    private void unlistIfEmpty(Segment segment, Entry left) {
        for (int i = 0; segment.count() == 0 && i < frames.length; i++) {
            frames[i].all().unlist(segment);
        }
        for (int i = 0; segment.expiring() == 0 && left.deadline() != Clock.NEVER && i < frames.length; i++) {
            frames[i].expiring().unlist(segment);
        }
    }
}
