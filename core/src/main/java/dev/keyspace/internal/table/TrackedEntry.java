package dev.keyspace.internal.table;

import dev.keyspace.internal.concurrent.VarHandles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** An entry of a cache with max-idle, refresh-after or stale-if-error. It is replaced by a write, never updated in place. */
public class TrackedEntry extends TimedEntry {
    private static final VarHandle REFRESH_QUEUED =
            VarHandles.field(MethodHandles.lookup(), "refreshQueuedUntil", long.class);

    /** An executor may drop a task without a word, so a refresh counts as queued for this long at most. */
    private static final long QUEUED_MILLIS = 60_000;

    private long writtenAt;
    private final long writeDeadline;
    /** Once the entry has expired there is no refresh, and a negative value is the complement of the time of the next try. */
    private volatile long refreshQueuedUntil;

    public TrackedEntry(Object key, int hash, Object value, int size, long writeDeadline) {
        super(key, hash, value, size, writeDeadline);
        this.writeDeadline = writeDeadline;
    }

    @Override
    public long writeDeadline() {
        return writeDeadline;
    }

    public long writtenAt() {
        return writtenAt;
    }

    /** Gives an entry that is not yet linked its write time, and the deadline that max-idle allows it. */
    public void setTimes(long newWrittenAt, long idleDeadline) {
        writtenAt = newWrittenAt;
        setDeadline(Math.min(deadline(), idleDeadline));
    }

    /** Returns whether the caller is the one to queue a refresh. */
    public boolean claimRefresh(long now) {
        long until = refreshQueuedUntil;
        return now >= until && REFRESH_QUEUED.compareAndSet(this, until, now + QUEUED_MILLIS);
    }

    /** Whether a refresh is queued or running, or the next one has to wait. */
    public boolean isRefreshClaimed(long now) {
        return now < refreshQueuedUntil;
    }

    /** Lets the next refresh be claimed from this time on. */
    public void releaseRefresh(long from) {
        refreshQueuedUntil = from;
    }

    /** Has an expired entry served in place of its loader until a time; with 0, no longer. */
    public void coverUntil(long time) {
        refreshQueuedUntil = time == 0 ? 0 : ~time;
    }

    /** Whether an expired entry is to be served. When its time is up, one caller is told no, and the others yes until {@code next}. */
    public boolean covers(long now, long next) {
        long state = refreshQueuedUntil;
        return state < 0 && (now < ~state || !REFRESH_QUEUED.compareAndSet(this, state, ~next));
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
