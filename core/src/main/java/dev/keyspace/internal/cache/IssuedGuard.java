package dev.keyspace.internal.cache;

import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.time.Clock;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A guard with what only core needs of it. */
public final class IssuedGuard implements FillGuard {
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

    /**
     * Holds the key's load that others can join. All guards of the key share it until they are overtaken, so nobody
     * joins a load that began before a change.
     */
    public AtomicReference<@Nullable Object> runningLoad() {
        return watch.runningLoad();
    }

    /** Whether this guard was taken to replace that entry. */
    public boolean refreshes(Entry entry) {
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
