package dev.keyspace.internal.table;

/** An entry of a cache with max-idle or refresh-after. It is replaced by a write, never updated in place. */
public final class TrackedEntry extends TimedEntry {
    public final long writtenAt;
    private final long writeDeadline;

    public TrackedEntry(Object key, int hash, Object value, int size, long writtenAt, long writeDeadline) {
        super(key, hash, value, size, writeDeadline);
        this.writtenAt = writtenAt;
        this.writeDeadline = writeDeadline;
    }

    @Override
    public long writeDeadline() {
        return writeDeadline;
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
