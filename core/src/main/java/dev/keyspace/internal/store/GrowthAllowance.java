package dev.keyspace.internal.store;

import java.util.Arrays;
import java.util.function.IntToLongFunction;

/**
 * The bytes that a new entry of one store is charged beyond its size, because earlier ones grew after their put.
 *
 * <p>Writers note the hash code and size of a few entries. A moment later the background compares those with what the
 * entries hold by then. Writers race on the notes, which at worst loses one.
 */
final class GrowthAllowance {
    private static final int NOTES = 16;

    /** The time that an entry is given to grow, such as while a response is rendered. */
    private static final long GROWING_MILLIS = 250;

    /** The averages follow about the last 64 notes. */
    private static final double KEPT = 1 - 1.0 / 64;

    /** A note counts as at most this many times its size, so that one odd entry cannot empty the cache. */
    private static final int MOST_GROWTH = 256;

    private static final double LEAST_SHARE = 0.05;

    /** An allowance is at most so many times the mean growth, since a large value may be of another kind than those that grew. */
    private static final int MOST_MEANS = 4;

    /** An allowance takes at most this part of the room that the entry leaves. */
    private static final int ROOM_SHARE = 16;

    private final long[] notes = new long[NOTES];
    private int noted;
    private long[] growing = {};
    private long grownAt;
    private double written;
    private double grown;
    private double samples;
    private volatile float share;
    private volatile long most;

    /** Notes a write of this size, and returns the bytes to add to it. */
    long onWrite(int hash, long size, long largest) {
        int place = noted;
        if (place < NOTES) {
            notes[place] = (long) hash << Integer.SIZE | size;
            noted = place + 1;
        }
        return Math.min((long) (size * share), Math.min(most, (largest - size) / ROOM_SHARE));
    }

    /** Learns from the notes that are old enough. {@code sizeNow} gives an entry's size, or a negative number. */
    void learn(long now, IntToLongFunction sizeNow) {
        if (growing.length > 0 && now < grownAt) {
            return;
        }
        for (long note : growing) {
            long before = (int) note;
            long after = sizeNow.applyAsLong((int) (note >>> Integer.SIZE));
            if (after >= 0) {
                samples = samples * KEPT + 1;
                written = written * KEPT + before;
                grown = grown * KEPT + Math.min(after, MOST_GROWTH * before);
            }
        }
        share = grown > written * (1 + LEAST_SHARE) ? (float) (grown / written - 1) : 0;
        most = share == 0 ? 0 : (long) (MOST_MEANS * (grown - written) / samples);
        growing = Arrays.copyOf(notes, noted);
        noted = 0;
        grownAt = now + GROWING_MILLIS;
    }
}
