package dev.keyspace.internal.table;

import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** An entry with a deadline: 48 bytes with compressed pointers. */
public class TimedEntry extends Entry {
    static final VarHandle DEADLINE = VarHandles.field(MethodHandles.lookup(), "deadline", long.class);

    /** The place in its segment's {@link ExpiringEntries}, or -1 before it is linked. */
    int index = -1;

    private volatile long deadline;

    public TimedEntry(Object key, int hash, Object value, int size, long deadline) {
        super(key, hash, value, size);
        DEADLINE.set(this, deadline);
    }

    @Override
    public final long deadline() {
        return deadline;
    }

    @Override
    final void overwrite(Object newValue, int newSize, long newDeadline) {
        // A reader in between sees either value with the nearer of the two deadlines, so neither outlives its own.
        setDeadline(Math.min(deadline, newDeadline));
        super.overwrite(newValue, newSize, newDeadline);
        setDeadline(newDeadline);
    }

    /** Moves the deadline to another one; neither may be "never". */
    final void setDeadline(long newDeadline) {
        DEADLINE.setRelease(this, newDeadline);
    }
}
