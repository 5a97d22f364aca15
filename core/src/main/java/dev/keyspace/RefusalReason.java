package dev.keyspace;

import java.util.Locale;

/** Why a write was not stored. Later releases may add reasons. */
public enum RefusalReason {
    /** The entry is larger than the budget, its cache's cap, or 2 GB. */
    TOO_LARGE,
    /** Memory is full and the policy, or the minmemory of other caches, allows no victim. */
    NO_ROOM,
    /** The key and the value reach more than two million objects. */
    TOO_MANY_OBJECTS,
    /** A {@link Sizer} failed, or another thread kept changing the value. This never raises an exception. */
    UNSIZABLE,
    /** The cache is serialized, and the {@link Codec} could not give the value back. */
    UNENCODABLE,
    /** The entry would fit into maxmemory, but the heap is so full that the budget in force is lower. */
    HEAP_PRESSURE,
    /** The value has too many tags or too long a one, or they could not be worked out. */
    BAD_TAGS;

    /** The name as it appears in meters, such as {@code too-large}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
