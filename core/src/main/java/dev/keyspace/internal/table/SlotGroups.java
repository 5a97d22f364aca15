package dev.keyspace.internal.table;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A fixed-size open-addressing array of entries, with one writer at a time and lock-free readers.
 *
 * <p>Slots come in groups of seven, described by one control word: seven one-byte tags from the hash, and a count of
 * the entries that found the group full and went on (the layout of Facebook's F14). A lookup compares all seven tags
 * at once and stops at a group with a zero count. So removal needs no tombstone and no entry ever moves, which is
 * what lets a reader run beside the writer: an entry that stays is always found.
 */
class SlotGroups {
    static final int WIDTH = 7;

    private static final VarHandle CONTROL = MethodHandles.arrayElementVarHandle(long[].class);
    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Entry[].class);
    private static final long LOW_BITS = 0x0001_0101_0101_0101L;
    private static final long HIGH_BITS = LOW_BITS << 7;
    private static final int PASSED_SHIFT = 56;
    private static final long PASSED_ONE = 1L << PASSED_SHIFT;
    private static final long PASSED_STUCK = 0xFF;

    private final long[] controls;
    private final @Nullable Entry[] slots;

    SlotGroups(int groups) {
        controls = new long[groups];
        slots = new Entry[groups * WIDTH];
    }

    /** The entries that this many groups take before they count as full: three quarters of the slots. */
    static int capacity(int groups) {
        return groups * WIDTH * 3 / 4;
    }

    final int groups() {
        return controls.length;
    }

    final int slots() {
        return slots.length;
    }

    final @Nullable Entry slot(int slot) {
        return (Entry) SLOT.getAcquire(slots, slot);
    }

    /** The usual lookup, without a loop: the entry is the first with its tag in its home group. */
    final @Nullable Entry first(long spread) {
        long[] words = controls;
        @Nullable Entry[] entries = slots;
        int group = home(spread) & (words.length - 1);
        // The control word is only a hint here, since the caller checks the entry; so it needs no ordering.
        long match = matches(words[group], spread);
        Entry entry = match == 0 ? null : entries[group * WIDTH + lane(match)];
        VarHandle.acquireFence();
        return entry;
    }

    final @Nullable Entry probe(Object key, int hash, long spread) {
        long[] words = controls;
        int mask = words.length - 1;
        int group = home(spread) & mask;
        for (int left = mask; ; left--) {
            long control = (long) CONTROL.getAcquire(words, group);
            for (long match = matches(control, spread); match != 0; match &= match - 1) {
                Entry entry = slot(group * WIDTH + lane(match));
                if (entry != null && entry.hash() == hash && (entry.key() == key || key.equals(entry.key()))) {
                    return entry;
                }
            }
            if (control >>> PASSED_SHIFT == 0 || left == 0) {
                return null;
            }
            group = (group + stride(spread)) & mask;
        }
    }

    /** The slot of {@code wanted}, or with null of any entry with this hash code, or else -1. */
    final int slotOf(@Nullable Entry wanted, int hash, long spread) {
        int mask = controls.length - 1;
        int group = home(spread) & mask;
        for (int left = mask; ; left--) {
            long control = controls[group];
            for (long match = matches(control, spread); match != 0; match &= match - 1) {
                int slot = group * WIDTH + lane(match);
                Entry entry = slots[slot];
                if (entry != null && (wanted == null ? entry.hash() == hash : entry == wanted)) {
                    return slot;
                }
            }
            if (control >>> PASSED_SHIFT == 0 || left == 0) {
                return -1;
            }
            group = (group + stride(spread)) & mask;
        }
    }

    /** Whether the entries with this hash code may have filled a group: their home has their tag many times. */
    final boolean isCrowded(long spread) {
        int mask = controls.length - 1;
        int group = home(spread) & mask;
        int alike = 0;
        for (int left = mask; ; left--) {
            long control = controls[group];
            alike += Long.bitCount(matches(control, spread));
            if (control >>> PASSED_SHIFT == 0 || left == 0) {
                return alike >= WIDTH - 2;
            }
            group = (group + stride(spread)) & mask;
        }
    }

    /** Stores an entry; there must be a free slot. */
    final void place(Entry entry, long spread) {
        int mask = controls.length - 1;
        for (int group = home(spread) & mask; ; group = (group + stride(spread)) & mask) {
            long control = controls[group];
            long free = ~control & HIGH_BITS;
            if (free != 0) {
                SLOT.setRelease(slots, group * WIDTH + lane(free), entry);
                CONTROL.setRelease(controls, group, control | tag(spread) << (lane(free) * Byte.SIZE));
                return;
            }
            countPassed(group, PASSED_ONE);
        }
    }

    final void swap(int slot, Entry entry) {
        SLOT.setRelease(slots, slot, entry);
    }

    final void vacate(int slot, long spread) {
        int last = slot / WIDTH;
        SLOT.setRelease(slots, slot, (Entry) null);
        CONTROL.setRelease(controls, last, controls[last] & ~(0xFFL << (slot % WIDTH * Byte.SIZE)));
        int mask = controls.length - 1;
        for (int group = home(spread) & mask; group != last; group = (group + stride(spread)) & mask) {
            countPassed(group, -PASSED_ONE);
        }
    }

    /** Writes the occupied slots among {@code length} from {@code first} on to {@code out}, and returns how many. */
    final int occupied(int first, int length, int[] out) {
        int found = 0;
        int group = first / WIDTH;
        int lane = first % WIDTH;
        for (int left = length; left > 0 && found <= out.length - WIDTH; ) {
            int end = Math.min(WIDTH, lane + left);
            long window = (-1L << (lane * Byte.SIZE)) & ~(-1L << (end * Byte.SIZE));
            for (long full = controls[group] & HIGH_BITS & window; full != 0; full &= full - 1) {
                out[found++] = group * WIDTH + lane(full);
            }
            left -= end - lane;
            lane = 0;
            group = (group + 1) & (controls.length - 1);
        }
        return found;
    }

    private void countPassed(int group, long change) {
        long control = controls[group];
        if (control >>> PASSED_SHIFT != PASSED_STUCK) {
            CONTROL.setRelease(controls, group, control + change);
        }
    }

    /** The high bit of each lane that has the tag, and rarely of a lane above one that has. */
    private static long matches(long control, long spread) {
        long difference = control ^ (tag(spread) * LOW_BITS);
        return (difference - LOW_BITS) & ~difference & HIGH_BITS;
    }

    private static int lane(long bits) {
        return Long.numberOfTrailingZeros(bits) >>> 3;
    }

    private static int home(long spread) {
        return (int) (spread >>> 28);
    }

    private static long tag(long spread) {
        return (spread >>> 21 & 0x7F) | 0x80;
    }

    private static int stride(long spread) {
        return (int) (spread >>> 20) | 1;
    }
}
