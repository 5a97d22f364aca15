package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A ticket as the cache sees it. */
final class IssuedGuard implements FillGuard {
    private final Object key;
    private final FillGuards.Watch watch;
    private final @Nullable Entry due;
    private final Clock clock;
    private final long issuedAt;
    private final AtomicBoolean closed = new AtomicBoolean();

    IssuedGuard(Object key, FillGuards.Watch watch, @Nullable Entry due, Clock clock) {
        this.clock = clock;
        this.issuedAt = clock.nanos();
        this.key = key;
        this.watch = watch;
        this.due = due;
    }

    FillGuards.Watch watch() {
        return watch;
    }

    /** Whether this ticket was taken to replace that entry. */
    boolean refreshes(Entry entry) {
        return entry == due;
    }

    @Override
    public Object key() {
        return key;
    }

    @Override
    public long elapsedNanos() {
        return Math.max(0, clock.nanos() - issuedAt);
    }

    @Override
    public boolean isOvertaken() {
        return watch.isOvertaken() || closed.get();
    }

    @Override
    public boolean overtake() {
        return watch.supersede() && !closed.get();
    }

    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            watch.leave();
        }
    }
}
