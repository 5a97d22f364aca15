package dev.keyspace.internal.load;

import dev.keyspace.internal.cache.IssuedGuard;
import dev.keyspace.internal.log.Text;
import dev.keyspace.internal.spi.LoadGroup;
import dev.keyspace.internal.spi.Lookup;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A load that other callers of its key wait for, so that the method runs once for all of them (single flight). It stops
 * being joinable before anyone learns how it ended.
 */
final class InFlightLoad {

    /** A deadlock through other threads' tasks cannot be detected, so waits time out. */
    private static final Duration LONGEST_WAIT = Duration.ofMinutes(10);

    private final IssuedGuard guard;
    private final String cache;
    private final WaitGraph.Node node;
    private final @Nullable LoadGroup group;
    private final CompletableFuture<Outcome> ended = new CompletableFuture<>();

    /** The future of an asynchronous loader, with the steps that end the load. */
    private volatile @Nullable Future<?> work;

    /** Set when the loading caller is gone, however that went. It is a field, since a call may overflow the stack. */
    volatile boolean callerLeft;

    /** With neither a value nor a failure, those who waited look the key up again. */
    private record Outcome(
            @Nullable Supplier<@Nullable Object> copies,
            @Nullable Throwable failure,
            boolean skipped) {
        static final Outcome NONE = new Outcome(null, null, false);
    }

    InFlightLoad(IssuedGuard guard, String cache, WaitGraph.Node node, @Nullable LoadGroup group) {
        this.group = group;
        this.guard = guard;
        this.cache = cache;
        this.node = node;
    }

    /** Makes this the key's running load and returns null; or returns the one that is running already. */
    @Nullable
    InFlightLoad start() {
        InFlightLoad other = (InFlightLoad) guard.runningLoad().compareAndExchange(null, this);
        if (other == null) {
            try {
                node.add(this);
            } catch (Throwable failure) {
                callerLeft = true;
                throw failure;
            }
        }
        return other;
    }

    /** Gives each waiter a copy of the value, if that is {@code stillGood} once nobody can join any more. */
    void complete(Supplier<@Nullable Object> copies, BooleanSupplier stillGood) {
        closeToJoiners();
        endWith(stillGood.getAsBoolean() ? new Outcome(copies, null, false) : Outcome.NONE);
    }

    void skip() {
        closeToJoiners();
        endWith(new Outcome(null, null, !guard.isOvertaken()));
    }

    /** Gives the waiters a failure, or with null lets them load for themselves. It does nothing after the end. */
    void release(@Nullable Throwable failure) {
        if (ended.isDone()) {
            return;
        }
        closeToJoiners();
        boolean passedOn = failure != null && !Thread.currentThread().isInterrupted() && !isAboutTheCaller(failure);
        endWith(passedOn ? new Outcome(null, failure, false) : Outcome.NONE);
    }

    private void endWith(Outcome outcome) {
        if (group == null) {
            wakeWaiters(outcome);
        } else {
            group.wake(() -> wakeWaiters(outcome));
        }
    }

    private void wakeWaiters(Outcome outcome) {
        // An asynchronous waiter may start its own loader on this thread, and must not inherit the interrupt.
        boolean interrupted = Thread.interrupted();
        ended.complete(outcome);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private void closeToJoiners() {
        guard.runningLoad().compareAndSet(this, null);
    }

    /** An interrupt or a cancel concerns the caller that ran the loader, and says nothing about the key. */
    private static boolean isAboutTheCaller(Throwable failure) {
        return OutageClassifier.causes(failure).stream()
                .anyMatch(cause -> cause instanceof InterruptedException || cause instanceof CancellationException);
    }

    /** Returns false, and frees the key for a new load, if this one is lost or has run for too long. */
    boolean canBeJoined() {
        if (isLost()) {
            closeToJoiners();
            release(null);
            return false;
        }
        if (isOverdue()) {
            guard.overtake();
            return false;
        }
        return true;
    }

    boolean isStuck() {
        return isLost() || isOverdue();
    }

    /** Frees the waiters of a load that is stuck. The caller that runs an overdue load is left to finish. */
    void giveUp() {
        if (isLost()) {
            release(null);
        } else {
            guard.overtake();
            release(new IllegalStateException("Gave up waiting for a load in cache " + Text.quote(cache) + " after "
                    + LONGEST_WAIT.toMinutes() + " minutes; it may be waiting for itself"));
        }
    }

    /** Whether nobody is left to end this load, as after an Error. */
    private boolean isLost() {
        Future<?> loading = work;
        return callerLeft || (loading != null && loading.isDone());
    }

    private boolean isOverdue() {
        return guard.elapsedNanos() > LONGEST_WAIT.toNanos();
    }

    void runsAs(Future<?> loading) {
        work = loading;
    }

    boolean isRunning() {
        return !ended.isDone();
    }

    CompletableFuture<?> ended() {
        return ended;
    }

    /** After the end, returns a waiter's copy of the value, or null if it must look the key up again. */
    Lookup.@Nullable Hit result() throws ExecutionException {
        Outcome outcome = ended.join();
        if (outcome.failure != null) {
            throw new ExecutionException(outcome.failure);
        }
        return outcome.copies == null ? null : new Lookup.Hit(outcome.copies.get());
    }

    /** After the end, whether the method had no value for the key, and the key has not changed since. */
    boolean wasSkipped() {
        return ended.join().skipped;
    }

    String cache() {
        return cache;
    }

    WaitGraph.Node node() {
        return node;
    }
}
