package dev.keyspace.internal.store;

import dev.keyspace.internal.log.Warnings;
import dev.keyspace.internal.time.Clock;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * Gives each store's {@link SizeCheck} its turn, within a share of one processor: 5% while charges are being corrected,
 * and 1% otherwise. Sizing calls users' code and may wait for their locks, so it has a thread of its own.
 */
public final class SizeChecks {
    private static final long RUN_NANOS = 5_000_000;

    /** The time from the start of one run to that of the next is at least so many times what the run took. */
    private static final int CORRECTING_PERIOD = 20;

    private static final int IDLE_PERIOD = 100;

    private final Clock clock;
    private final Queue<SizeCheck> checks = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean running = new AtomicBoolean();
    private final Warnings overBudget;
    private final Warnings failures;
    private volatile long dueAt;

    SizeChecks(Clock clock) {
        this.clock = clock;
        this.overBudget = new Warnings(clock::millis);
        this.failures = new Warnings(clock::millis);
    }

    void add(SizeCheck check) {
        checks.add(check);
    }

    Warnings overBudget() {
        return overBudget;
    }

    /** Has {@code executor} make a run, unless one is under way or it is too early. */
    public void runIfDue(Executor executor) {
        if (!checks.isEmpty() && clock.nanos() >= dueAt && running.compareAndSet(false, true)) {
            try {
                executor.execute(this::run);
            } catch (Throwable notStarted) {
                running.set(false);
                throw notStarted;
            }
        }
    }

    private void run() {
        try {
            long start = clock.nanos();
            boolean correcting = takeTurns(() -> clock.nanos() - start < RUN_NANOS);
            dueAt = start + (clock.nanos() - start) * (correcting ? CORRECTING_PERIOD : IDLE_PERIOD);
        } catch (Throwable failure) {
            failures.warn(() -> "Measuring cached values again failed; the next try will run as usual", failure);
        } finally {
            running.set(false);
        }
    }

    private boolean takeTurns(BooleanSupplier hasTime) {
        boolean correcting = false;
        SizeCheck first = checks.peek();
        do {
            SizeCheck check = checks.element();
            checks.add(check);
            checks.remove();
            correcting |= check.takeTurn(hasTime);
        } while (checks.peek() != first && hasTime.getAsBoolean());
        return correcting;
    }
}
