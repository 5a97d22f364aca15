package dev.keyspace.internal.table;

import dev.keyspace.internal.memory.Handles;
import dev.keyspace.internal.time.Clock;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** A key and its value: 40 bytes with compressed pointers. Value and size change under the segment's lock. */
public class Entry {
    private static final VarHandle VALUE = Handles.field(MethodHandles.lookup(), "value", Object.class);

    public final Object key;
    public final int hash;

    /** See {@link dev.keyspace.internal.time.Stamp}. Readers race to write it, and a lost mark is harmless. */
    public long stamp;

    /** The bytes charged to the budget for this entry. */
    public int size;

    private volatile @Nullable Object value;

    public Entry(Object key, int hash, Object value, int size) {
        this.key = key;
        this.hash = hash;
        this.size = size;
        VALUE.set(this, value);
    }

    /** The value, or null once the entry has left the table, which it never enters again. */
    public final @Nullable Object value() {
        return value;
    }

    public final void setValue(@Nullable Object newValue) {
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
