package dev.keyspace.internal.spi;

import dev.keyspace.internal.advisor.Advisor;
import dev.keyspace.internal.concurrent.ThreadWait;
import dev.keyspace.internal.concurrent.Workers;
import dev.keyspace.internal.memory.sizing.SerialForm;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** The other modules' one door to core's internals. */
public final class Internals {
    /** The multiples of maxmemory for which the advisor gives estimates. */
    public static final List<Double> ADVISOR_FACTORS = Advisor.FACTORS;

    /** Core reads the fields of these by reflection, to work out an entry's overhead. */
    public static final List<Class<?>> ENTRY_TYPES = List.of(Entry.class, TimedEntry.class, TrackedEntry.class);

    /** Its method {@code step} is where a write waits for another. */
    public static final Class<?> PAUSE = ThreadWait.class;

    private Internals() {}

    public static CacheAccess access(CacheFacade cache) {
        return cache.access();
    }

    /** Makes daemon threads that inherit no thread-locals. */
    public static ThreadFactory daemons(String name) {
        return Workers.daemons(name);
    }

    /** Whole milliseconds, rounded up, and the largest long for a duration that is longer than that. */
    public static long toMillis(Duration duration) {
        return Clock.toMillis(duration);
    }

    /** The set or map inside a JDK view, found without calling it. */
    public static Optional<Object> wrappedBy(Object view) {
        return SerialForm.wrapped(view);
    }

    /** Runs a task now, and gives its result or its exception as a future. An interrupt is kept. */
    public static <T extends @Nullable Object> CompletableFuture<T> futureOf(Callable<T> task) {
        try {
            return CompletableFuture.completedFuture(task.call());
        } catch (Exception e) {
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            return CompletableFuture.failedFuture(e);
        }
    }
}
