package dev.keyspace.internal.eviction;

import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;

/**
 * A lossy table of evicted keys with two slots for each entry in the keyspace. A ghost is one int: 10 bits of the key's
 * hash, its class, and the tick of its last access. Threads race on it freely; a wrong ghost costs one poor eviction.
 *
 * <p>The first few thousand slots, a fair sample of all, also have a note of their ghost's cache and cost.
 */
final class GhostTable {
    static final int NONE = 0;

    private static final int SLOTS_PER_ENTRY = 2;

    static final int BYTES_PER_ENTRY = SLOTS_PER_ENTRY * Integer.BYTES;

    private static final int FEWEST_SLOTS = 64;
    private static final int MOST_SLOTS = 1 << 30;
    private static final int STATE_SHIFT = 10;
    private static final int FINGERPRINT_MASK = (1 << STATE_SHIFT) - 1;
    private static final int TICK_SHIFT = 15;
    private static final int TICK_MASK = -1 >>> TICK_SHIFT;

    private static final int NOTED = 4_096;

    private int[] notes = new int[FEWEST_SLOTS];
    private volatile int[] slots = new int[FEWEST_SLOTS];
    private boolean evicting;

    static int state(int ghost) {
        return (ghost & ((1 << TICK_SHIFT) - 1)) >>> STATE_SHIFT;
    }

    static int age(int ghost, long now) {
        int age = (Stamp.ticks(now) - (ghost >>> TICK_SHIFT)) & TICK_MASK;
        // Just below a full turn of the clock is just ahead of now.
        return age > TICK_MASK - AccessClock.TICKS_PER_TURNOVER ? 0 : age;
    }

    int slots() {
        return slots.length;
    }

    /** Starts afresh if the number of entries has moved far. A keyspace that never evicts needs no table. */
    void fit(long entries) {
        long wanted = Math.min(MOST_SLOTS, Math.max(FEWEST_SLOTS, entries * SLOTS_PER_ENTRY));
        if (slots.length > wanted * 1.4 || (evicting && slots.length < wanted * 0.7)) {
            int length = evicting ? (int) wanted : FEWEST_SLOTS;
            notes = new int[Math.min(length, NOTED)];
            slots = new int[length];
        }
        evicting = false;
    }

    void put(long id, int cache, Entry entry, long now) {
        if (!evicting) {
            evicting = true;
        }
        // Half of the clock's range is left for the time as a ghost.
        int tick = Stamp.ticks(now) - Math.min(Stamp.ticksSince(entry.stamp(), now), TICK_MASK / 2);
        int[] table = slots;
        int index = index(id, table);
        table[index] = tick << TICK_SHIFT | ReuseClass.of(entry.stamp()) << STATE_SHIFT | fingerprint(id);
        int[] noted = notes;
        if (index < noted.length) {
            noted[index] = cache << Entry.COST_BITS | entry.cost();
        }
    }

    int take(long id) {
        int[] table = slots;
        int index = index(id, table);
        int ghost = table[index];
        if ((ghost & FINGERPRINT_MASK) != fingerprint(id)) {
            return NONE;
        }
        table[index] = NONE;
        return ghost;
    }

    /** The cost that the key had, if it has just been taken from a slot with a note. */
    int costOf(long id) {
        return note(index(id, slots)) & MissCost.HIGHEST;
    }

    /** True for at most one key in sixteen, each of which would leave a note. */
    boolean isProbe(long id) {
        return id >>> 60 == 0 && index(id, slots) < NOTED;
    }

    /** A random one of the slots with a note. */
    int draw(long random) {
        return index(random, notes);
    }

    int at(int slot) {
        int[] table = slots;
        return slot < table.length ? table[slot] : NONE;
    }

    int cacheAt(int slot) {
        return note(slot) >>> Entry.COST_BITS;
    }

    private int note(int slot) {
        int[] noted = notes;
        return slot < noted.length ? noted[slot] : 0;
    }

    private static int index(long id, int[] table) {
        return (int) (((id >>> 32) * table.length) >>> 32);
    }

    private static int fingerprint(long id) {
        return Math.max(1, (int) (id >>> 20) & FINGERPRINT_MASK);
    }
}
