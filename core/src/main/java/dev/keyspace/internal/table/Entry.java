package dev.keyspace.internal.table;

import dev.keyspace.internal.concurrent.VarHandles;
import dev.keyspace.internal.time.Clock;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** A key and its value: 40 bytes with compressed pointers. Value, size and cost change under the segment's lock. */
public class Entry {
    public static final int COST_BITS = 10;

    /** From this size on, an entry is a {@link WideEntry}. */
    public static final int LARGE = -1 >>> COST_BITS;

    private static final VarHandle VALUE = VarHandles.field(MethodHandles.lookup(), "value", Object.class);

    private final Object key;
    private final int hash;
    private long stamp;

    /** The size above the cost. A word for each would make an entry with a deadline eight bytes larger. */
    private int sizeAndCost;

    volatile @Nullable Object value;

    public Entry(Object key, int hash, Object value, int size) {
        this.key = key;
        this.hash = hash;
        this.sizeAndCost = pack(size);
        VALUE.set(this, value);
    }

    public final Object key() {
        return key;
    }

    public final int hash() {
        return hash;
    }

    /** See {@link dev.keyspace.internal.time.Stamp}. */
    public final long stamp() {
        return stamp;
    }

    /** Readers race to call this without a lock, and a lost mark is harmless. */
    public final void setStamp(long newStamp) {
        stamp = newStamp;
    }

    /** The bytes charged to the budget for this entry. */
    public final int size() {
        int packed = sizeAndCost >>> COST_BITS;
        return packed < LARGE ? packed : ((WideEntry) this).bytes();
    }

    private static int pack(int size) {
        return Math.min(size, LARGE) << COST_BITS;
    }

    /** What a miss of this entry takes, on the policies' scale. */
    public final int cost() {
        return sizeAndCost & ((1 << COST_BITS) - 1);
    }

    public final void setCost(int cost) {
        sizeAndCost = sizeAndCost - cost() + cost;
    }

    /** Overwrites in place with a size below {@link #LARGE}. The entry must get a deadline if it had one, and none if it had none. */
    void overwrite(Object newValue, int newSize, long newDeadline) {
        sizeAndCost = pack(newSize) | cost();
        setValue(newValue);
    }

    /** The value, or null once the entry has left the table, which it never enters again. */
    public final @Nullable Object value() {
        return value;
    }

    final void setValue(@Nullable Object newValue) {
        VALUE.setRelease(this, newValue);
    }

    public long deadline() {
        return Clock.NEVER;
    }

    /** The deadline that the TTL alone gives, which no access extends. */
    public long writeDeadline() {
        return deadline();
    }
}
