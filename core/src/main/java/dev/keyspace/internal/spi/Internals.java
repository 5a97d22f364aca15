package dev.keyspace.internal.spi;

import dev.keyspace.internal.advisor.Advisor;
import dev.keyspace.internal.concurrent.ThreadWait;
import dev.keyspace.internal.concurrent.Workers;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.memory.sizing.SerialForm;
import dev.keyspace.internal.table.Entry;
import dev.keyspace.internal.table.TimedEntry;
import dev.keyspace.internal.table.TrackedEntry;
import dev.keyspace.internal.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** What the other modules may use of core's internals, beside the other types of this package. */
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

    public static CacheLoads loads(CacheFacade cache) {
        return cache.cacheLoads();
    }

    public static BuilderFacade.Choices choices(BuilderFacade builder) {
        return builder.choices();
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
            keepInterrupt(e);
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Interrupts the calling thread again if this failure, which will not be thrown, was an interrupt. */
    public static void keepInterrupt(Throwable failure) {
        if (failure instanceof InterruptedException || failure.getCause() instanceof InterruptedException) {
            Thread.currentThread().interrupt();
        }
    }

    /** Returns the exception for a caller that was interrupted while it waited for a load. It stays interrupted. */
    public static CancellationException interrupted(String cache, InterruptedException cause) {
        keepInterrupt(cause);
        CancellationException interrupted =
                new CancellationException("Interrupted while waiting for a load in cache " + Text.quote(cache));
        interrupted.initCause(cause);
        return interrupted;
    }

    /** Returns a future's failure without the wrapper that a dependent stage puts around it. */
    public static Throwable unwrap(Throwable failure) {
        Throwable cause = failure.getCause();
        return failure instanceof CompletionException && cause != null ? cause : failure;
    }
}
