package dev.keyspace.internal.table;

import static java.util.Objects.requireNonNull;

import dev.keyspace.internal.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one cache whose hashes share a prefix, under one lock.
 *
 * <p>A segment never changes shape. To grow, shrink, split or merge, the {@link Table} fills new segments with the
 * same entry objects and retires this one, which stays good for the readers that are still in it.
 *
 * <p>A <em>position</em> names an entry for sampling without holding on to it: a slot, then a place in the overflow, or
 * the complement of a place among the deadlines. Positions go stale, so whoever keeps one checks the hash code.
 */
public final class Segment extends SlotGroups {
    /** The position that stands for "any entry with this hash code". */
    public static final int BY_HASH = Integer.MIN_VALUE;

    private final Table table;
    final int depth;
    final long start;
    final State state = new State();
    /** One more than this segment's index on each {@link SegmentHeap}, or 0. That heap guards it. */
    final int[] places = new int[SegmentHeap.KINDS];
    /** The entry whose change was cut short by an exception. Until the segment is rebuilt, only its slots can be trusted. */
    @Nullable
    Entry suspect;

    private volatile @Nullable CollisionOverflow overflow;

    /** What writers change, kept apart from the fields that every reader loads. */
    static final class State extends ExpiringEntries {
        /** Where sampling resumes. Samplers race on it without the lock, which at worst repeats a sample. */
        int hand;

        int placed;
        int count;
        long bytes;
        long lastingBytes;
        /** The time under which the segment is listed among those with deadlines, or "never". */
        long due = Clock.NEVER;

        boolean listed;
        boolean retired;
    }

    Segment(Table table, int depth, long start, int groups) {
        super(groups);
        this.table = table;
        this.depth = depth;
        this.start = start;
    }

    /** The first hash prefix after this segment's range. */
    public long end() {
        return start + (Table.PREFIXES >>> depth);
    }

    public int count() {
        return state.count;
    }

    public int expiring() {
        return state.size();
    }

    public Table table() {
        return table;
    }

    public long bytes() {
        return state.bytes;
    }

    /** Whether an entry may have a deadline before {@code now}. Takes no lock. */
    public boolean isDueAt(long now) {
        return state.due < now;
    }

    /** The bytes of the entries that have no deadline. */
    long lastingBytes() {
        return state.lastingBytes;
    }

    /** False once it is retired, and before it is published. */
    boolean isCurrent() {
        return table.segmentAt(start) == this;
    }

    /** The entries that are in slots rather than in the overflow. */
    int placed() {
        return state.placed;
    }

    boolean isRetired() {
        return state.retired;
    }

    @Nullable
    Entry find(Object key, int hash, long spread) {
        Entry entry = probe(key, hash, spread);
        if (entry != null) {
            return entry;
        }
        CollisionOverflow current = overflow;
        return current == null ? null : current.find(key, hash);
    }

    /** Whether a new key with this hash is likely to need the larger, slower overflow. */
    boolean overflows(long spread) {
        return overflow != null && isCrowded(spread);
    }

    boolean isFull() {
        return state.placed >= capacity(groups());
    }

    boolean isSparse() {
        return groups() > 1 && state.placed < slots() / 8;
    }

    void add(Entry entry, long spread) {
        state.reserve(entry);
        if (isCrowded(spread)) {
            CollisionOverflow current = overflow;
            if (current == null) {
                current = new CollisionOverflow(table.spread(0));
                overflow = current;
            }
            current.add(entry);
        } else {
            place(entry, spread);
            state.placed++;
        }
        state.add(entry);
        state.count++;
        charge(entry, entry.size());
    }

    void replace(Entry old, Entry entry, long spread) {
        int slot = slotOf(old, old.hash(), spread);
        if (slot >= 0) {
            swap(slot, entry);
        } else {
            requireNonNull(overflow).replace(old, entry);
        }
        state.remove(old);
        state.add(entry);
        charge(old, -old.size());
        charge(entry, entry.size());
    }

    void remove(Entry entry, long spread) {
        int slot = slotOf(entry, entry.hash(), spread);
        if (slot >= 0) {
            vacate(slot, spread);
            state.placed--;
        } else if (requireNonNull(overflow).remove(entry) == 0) {
            overflow = null;
        }
        state.remove(entry);
        state.count--;
        charge(entry, -entry.size());
    }

    void charge(Entry entry, long change) {
        if (change != 0) {
            state.bytes += change;
            state.lastingBytes += entry.deadline() == Clock.NEVER ? change : 0;
        }
    }

    /** All entries; the caller holds the lock. */
    List<Entry> entries() {
        List<Entry> entries = new ArrayList<>(Math.max(0, count()));
        for (int position = 0, end = positions(); position < end; position++) {
            Entry entry = at(position);
            if (entry != null) {
                entries.add(entry);
            }
        }
        return entries;
    }

    /** The number of slots and places in the overflow. */
    int positions() {
        CollisionOverflow current = overflow;
        return slots() + (current == null ? 0 : current.size());
    }

    /** The entry that is now at a position, if any. Takes no lock. */
    public @Nullable Entry at(int position) {
        if (position < 0) {
            return state.get(~position);
        }
        if (position < slots()) {
            return slot(position);
        }
        CollisionOverflow current = overflow;
        return current == null ? null : current.get(position - slots());
    }

    /**
     * Writes the positions of about {@code wanted} random entries to {@code out}, and returns how many. Takes no lock.
     *
     * <p>Entries lie in the order of a seeded hash, so neighbours are as good as random. With {@code resume} a sample
     * starts where the last such one ended: drawing without replacement finds a poor entry in half the time.
     */
    public int sample(boolean expiringOnly, boolean resume, LongSupplier random, int wanted, int[] out) {
        long bits = random.getAsLong();
        if (expiringOnly) {
            int found = spreadOver(expiring(), bits, wanted, out);
            for (int i = 0; i < found; i++) {
                out[i] = ~out[i];
            }
            return found;
        }
        CollisionOverflow current = overflow;
        if (current != null && below(random.getAsLong(), count()) < current.size()) {
            int found = spreadOver(current.size(), bits, wanted, out);
            for (int i = 0; i < found; i++) {
                out[i] += slots();
            }
            return found;
        }
        // Exactly one entry comes from trying random slots.
        for (int tries = 0; wanted == 1 && tries < 32; tries++) {
            out[0] = below(random.getAsLong(), slots());
            if (slot(out[0]) != null) {
                return 1;
            }
        }
        // Neighbouring slots share cache lines. Taking the next so many entries would favour those in sparse places,
        // so this takes a window of slots that holds so many on average, which gives all entries the same chance.
        int length = Math.min(slots(), (wanted * slots() + state.placed / 2) / Math.max(1, state.placed));
        int first = resume ? state.hand : below(bits, slots());
        if (resume) {
            state.hand = first + length - (first + length >= slots() ? slots() : 0);
        }
        return occupied(first, length, out);
    }

    /** Evenly spaced places from a random start, because neighbours in a dense array are of like age. */
    private static int spreadOver(int size, long random, int wanted, int[] out) {
        int found = Math.min(size, wanted);
        int place = below(random, size);
        for (int i = 0; i < found; i++) {
            out[i] = place;
            place += size / found;
            place -= place >= size ? size : 0;
        }
        return found;
    }

    static int below(long random, int bound) {
        return (int) (((random >>> 32) * bound) >>> 32);
    }
}
