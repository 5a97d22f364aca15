package dev.keyspace.internal.cache;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A load in flight. Callers who miss the same key wait for its result instead of loading again. */
final class InFlightLoad {
    private final IssuedGuard ticket;
    private final CompletableFuture<Optional<Supplier<@Nullable Object>>> result = new CompletableFuture<>();
    private final List<InFlightLoad> needs = new ArrayList<>(0);

    private final String cache;
    /** What an asynchronous loader has returned, with the fill that follows it. */
    private volatile @Nullable Future<?> work;

    /** Set when the leader is done with this flight, however that went. It is a field, since a call may overflow the stack. */
    volatile boolean left;

    /** In a load of several keys, the flight that stands for its loader in the {@link WaitGraph}. */
    private @Nullable InFlightLoad first;

    private volatile boolean leftOut;

    InFlightLoad(IssuedGuard ticket, String cache) {
        this.ticket = ticket;
        this.cache = cache;
    }

    /** Makes this one of several flights with one loader. It must come before the take-off. */
    void flyWith(@Nullable InFlightLoad other) {
        first = other == null ? this : other;
        if (other != null) {
            needs.add(other);
        }
    }

    @Nullable
    InFlightLoad first() {
        return first;
    }

    /** The loader has no value for the key. That answers other loads of several keys, and the rest try for themselves. */
    void leaveOut() {
        leftOut = !ticket.isOvertaken();
        sendWaitersBack();
    }

    boolean isLeftOut() {
        return leftOut;
    }

    String cache() {
        return cache;
    }

    void runsAs(Future<?> loading) {
        work = loading;
    }

    /** Whether nobody is left to complete the result. */
    boolean isOver() {
        Future<?> loading = work;
        return left || (loading != null && loading.isDone());
    }

    /** Lands, and lets the waiters try for themselves unless there is a result already. */
    void sendWaitersBack() {
        land();
        result.complete(Optional.empty());
    }

    IssuedGuard ticket() {
        return ticket;
    }

    /** Supplies each caller with its copy of the value. It is empty if the waiters must try for themselves. */
    CompletableFuture<Optional<Supplier<@Nullable Object>>> result() {
        return result;
    }

    /** The flights that this one's loader has started or joined; guarded by the {@link WaitGraph}. */
    List<InFlightLoad> needs() {
        return needs;
    }

    /** Makes this the key's flight and returns null; or returns the one that is in the air already. */
    @Nullable
    InFlightLoad takeOff() {
        InFlightLoad other = ticket.watch().flight().compareAndExchange(null, this);
        if (other != null) {
            ticket.close();
        }
        return other;
    }

    /** Lets nobody join any more. This must come before the result is completed. */
    void land() {
        ticket.watch().flight().compareAndSet(this, null);
        ticket.close();
    }
}
