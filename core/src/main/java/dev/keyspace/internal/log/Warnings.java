package dev.keyspace.internal.log;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Logs one kind of warning at most once a minute, and says how many it left out. */
public final class Warnings {
    public static final Logger LOG = System.getLogger("dev.keyspace");

    private static final long QUIET_MILLIS = 60_000;

    private final LongSupplier clock;
    private final AtomicLong quietUntil = new AtomicLong(Long.MIN_VALUE);
    private final LongAdder suppressed = new LongAdder();

    public Warnings() {
        this(() -> System.nanoTime() / 1_000_000);
    }

    public Warnings(LongSupplier millis) {
        this.clock = millis;
    }

    public void warn(Supplier<String> message, @Nullable Throwable cause) {
        long now = clock.getAsLong();
        long until = quietUntil.get();
        if (now < until || !quietUntil.compareAndSet(until, now + QUIET_MILLIS)) {
            suppressed.increment();
            return;
        }
        long others = suppressed.sumThenReset();
        try {
            LOG.log(
                    Level.WARNING,
                    message.get() + (others == 0 ? "" : " (" + others + " more since the last report)"),
                    cause);
        } catch (Throwable notLogged) {
            quietUntil.set(until);
            throw notLogged;
        }
    }
}
