package dev.keyspace.internal.table;

import dev.keyspace.internal.memory.Handles;
import dev.keyspace.internal.time.Clock;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** An entry of a cache with max-idle or refresh-after. It is replaced by a write, never updated in place. */
public final class TrackedEntry extends TimedEntry {
    private static final VarHandle REFRESH_QUEUED =
            Handles.field(MethodHandles.lookup(), "refreshQueuedUntil", long.class);

    /** An executor may drop a task without a word, so a refresh counts as queued for this long at most. */
    private static final long QUEUED_MILLIS = 60_000;

    public long writtenAt;
    private final long writeDeadline;
    private volatile long refreshQueuedUntil;

    public TrackedEntry(Object key, int hash, Object value, int size, long writtenAt, long writeDeadline) {
        super(key, hash, value, size, writeDeadline);
        this.writtenAt = writtenAt;
        this.writeDeadline = writeDeadline;
    }

    @Override
    public long writeDeadline() {
        return writeDeadline;
    }

    /** Gives a restored entry the times that it had when it was saved. */
    public void backdate(long savedWrittenAt, long savedDeadline) {
        writtenAt = savedWrittenAt;
        if (deadline() != Clock.NEVER) {
            setDeadline(Math.min(deadline(), savedDeadline));
        }
    }

    /** Returns whether the caller is the one to queue a refresh. */
    public boolean claimRefresh(long now) {
        long until = refreshQueuedUntil;
        return now >= until && REFRESH_QUEUED.compareAndSet(this, until, now + QUEUED_MILLIS);
    }

    public void releaseRefresh() {
        refreshQueuedUntil = 0;
    }

    /** Lets the entry live until {@code idleDeadline}, but not past its TTL. */
    public void extend(long idleDeadline) {
        long wanted = Math.min(idleDeadline, writeDeadline);
        long current = deadline();
        while (current < wanted && !DEADLINE.compareAndSet(this, current, wanted)) {
            current = deadline();
        }
    }
}
