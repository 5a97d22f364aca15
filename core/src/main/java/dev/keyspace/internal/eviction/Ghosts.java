package dev.keyspace.internal.eviction;

import dev.keyspace.internal.time.AccessClock;
import dev.keyspace.internal.time.Stamp;

/**
 * A lossy table of evicted keys with two slots for each entry in the keyspace. A ghost is one int: 10 bits of the key's
 * hash, its class, and the tick of its last access. Threads race on it freely; a wrong ghost costs one poor eviction.
 */
final class Ghosts {
    static final int NONE = 0;

    private static final int SLOTS_PER_ENTRY = 2;

    static final int BYTES_PER_ENTRY = SLOTS_PER_ENTRY * Integer.BYTES;

    private static final int FEWEST_SLOTS = 64;
    private static final int MOST_SLOTS = 1 << 30;
    private static final int STATE_SHIFT = 10;
    private static final int FINGERPRINT_MASK = (1 << STATE_SHIFT) - 1;
    private static final int TICK_SHIFT = 15;
    private static final int TICK_MASK = -1 >>> TICK_SHIFT;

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
            slots = new int[evicting ? (int) wanted : FEWEST_SLOTS];
        }
        evicting = false;
    }

    void put(long id, int state, int age, long now) {
        if (!evicting) {
            evicting = true;
        }
        // Half of the clock's range is left for the time as a ghost.
        int tick = Stamp.ticks(now) - Math.min(age, TICK_MASK / 2);
        int[] table = slots;
        table[index(id, table)] = tick << TICK_SHIFT | state << STATE_SHIFT | fingerprint(id);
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

    int at(long random) {
        int[] table = slots;
        return table[index(random, table)];
    }

    private static int index(long id, int[] table) {
        return (int) (((id >>> 32) * table.length) >>> 32);
    }

    private static int fingerprint(long id) {
        return Math.max(1, (int) (id >>> 20) & FINGERPRINT_MASK);
    }
}
