package dev.keyspace.internal.spi;

import org.jspecify.annotations.Nullable;

/**
 * What to store, for how long, under which condition, what it cost to compute and which tags it has.
 *
 * @param life milliseconds, where 0 never expires and a negative one has expired; or one of the two constants
 * @param costNanos the time from the miss to the fill, or {@link #UNMEASURED}
 * @param guard a write with a guard is dropped if that has been overtaken; one without overtakes the key's guards
 * @param age the milliseconds since the value was loaded, which count towards refresh-after
 */
public record Write(
        Object key,
        @Nullable Object value,
        long life,
        Condition condition,
        long costNanos,
        @Nullable FillGuard guard,
        WriteTags tags,
        long age) {
    /** The life that the cache's settings give. */
    public static final long CONFIGURED = Long.MIN_VALUE;

    /** The rest of the present entry's life, or the configured one if there is no entry. */
    public static final long REMAINING = Long.MIN_VALUE + 1;

    public static final long UNMEASURED = -1;

    /** When a write is stored. */
    public enum Condition {
        ALWAYS,
        /** The key has no value, or still has the one that the guard was taken to refresh. */
        IF_ABSENT,
        /** The callers of a load get the value, but it is not stored. */
        NEVER
    }

    public static Write put(Object key, @Nullable Object value) {
        return new Write(key, value, CONFIGURED, Condition.ALWAYS, UNMEASURED, null, WriteTags.NONE, 0);
    }

    /** The answer to a miss. */
    public static Write fill(FillGuard guard, @Nullable Object value) {
        return new Write(guard.key(), value, CONFIGURED, Condition.IF_ABSENT, UNMEASURED, guard, WriteTags.NONE, 0);
    }

    public boolean hasPassed() {
        return life < 0 && life != CONFIGURED && life != REMAINING;
    }

    public Write withLife(long millis) {
        return millis == life ? this : new Write(key, value, millis, condition, costNanos, guard, tags, age);
    }

    public Write when(Condition other) {
        return new Write(key, value, life, other, costNanos, guard, tags, age);
    }

    public Write withCost(long nanos) {
        return new Write(key, value, life, condition, nanos, guard, tags, age);
    }

    public Write withAge(long millis) {
        return new Write(key, value, life, condition, costNanos, guard, tags, millis);
    }

    @SuppressWarnings("ReferenceEquality")
    public Write withTags(WriteTags other) {
        return other == tags ? this : new Write(key, value, life, condition, costNanos, guard, other, age);
    }
}
