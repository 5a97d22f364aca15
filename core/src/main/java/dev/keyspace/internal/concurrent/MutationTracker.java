package dev.keyspace.internal.concurrent;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Knows which threads are in the middle of a change, and whether one of them ended by throwing.
 *
 * <p>An Error can strike between any two steps, and a thread without stack cannot clean up. So it only leaves a note of
 * doubt. Another thread then closes the gate for a moment, and sets the accounts right while nothing moves.
 */
public final class MutationTracker {
    private static final VarHandle OWNER = VarHandles.field(MethodHandles.lookup(), Place.class, "owner", long.class);

    /** Each row is a list that grows to the number of its threads that have been inside at once. */
    private final AtomicReferenceArray<@Nullable Place> rows = new AtomicReferenceArray<>(
            Integer.highestOneBit(Runtime.getRuntime().availableProcessors() * 8 - 1));

    private volatile boolean closed;
    private volatile boolean doubt;

    /** Padded, so that it shares a cache line with no other object's fields. */
    @SuppressWarnings("unused")
    private static final class Place {
        long before1, before2, before3, before4, before5, before6;
        /** The id of the thread that is inside, or 0. */
        volatile long owner;

        long after1, after2, after3, after4, after5, after6;
        final @Nullable Place next;
        /** Only the owner touches this. */
        @Nullable
        List<Runnable> afterwards;

        Place(@Nullable Place next) {
            this.next = next;
        }
    }

    /** Makes a change, once the gate is open. */
    public <T extends @Nullable Object> T pass(Supplier<T> change) {
        return pass(change, true);
    }

    /** Makes a change unless the gate is closed. */
    public void passIfOpen(Runnable change) {
        Object unused = this.<@Nullable Object>pass(
                () -> {
                    change.run();
                    return null;
                },
                false);
    }

    @SuppressWarnings("NullAway") // Only passIfOpen can get the null, and it has no use for a result.
    private <T extends @Nullable Object> T pass(Supplier<T> change, boolean wait) {
        Place place = enter();
        for (long step = 0; place == null; step++) {
            if (!wait) {
                return null;
            }
            ThreadWait.step(step);
            place = enter();
        }
        T result;
        List<Runnable> afterwards;
        try {
            result = change.get();
        } catch (Throwable failure) {
            doubt = true;
            throw failure;
        } finally {
            afterwards = place.afterwards;
            if (afterwards != null) {
                place.afterwards = null;
            }
            place.owner = 0;
        }
        if (afterwards != null) {
            afterwards.forEach(Runnable::run);
        }
        return result;
    }

    /** Runs a step once the calling thread's change has ended, or now if it is making none. Users' code must not hold up a repair. */
    public void afterwards(Runnable step) {
        long id = Thread.currentThread().getId();
        Place place = rows.get((int) id & (rows.length() - 1));
        while (place != null && place.owner != id) {
            place = place.next;
        }
        if (place == null) {
            step.run();
            return;
        }
        List<Runnable> steps = place.afterwards == null ? new ArrayList<>() : place.afterwards;
        steps.add(step);
        place.afterwards = steps;
    }

    private @Nullable Place enter() {
        long id = Thread.currentThread().getId();
        int row = (int) id & (rows.length() - 1);
        while (!closed) {
            Place first = rows.get(row);
            Place place = first;
            while (place != null && !(place.owner == 0 && OWNER.compareAndSet(place, 0L, id))) {
                place = place.next;
            }
            if (place == null) {
                rows.compareAndSet(row, first, new Place(first));
            } else if (closed) {
                place.owner = 0;
            } else {
                return place;
            }
        }
        return null;
    }

    /** Whether a change has failed since the last repair. */
    public boolean isInDoubt() {
        return doubt;
    }

    /** Whether a thread other than the caller is in the middle of a change. */
    public boolean hasOthersInside() {
        return countInside(Thread.currentThread().getId()) > 0;
    }

    /** The threads that are in the middle of a change, other than the one with this id. */
    int countInside(long except) {
        int count = 0;
        for (int row = 0; row < rows.length(); row++) {
            for (Place place = rows.get(row); place != null; place = place.next) {
                long owner = place.owner;
                count += owner != 0 && owner != except ? 1 : 0;
            }
        }
        return count;
    }

    /**
     * Runs a repair while no change is under way, and returns whether it succeeded, which ends the doubt. It gives up if
     * the changes take longer than {@code patienceNanos} to end. One thread at a time may call this.
     */
    public boolean repair(long patienceNanos, BooleanSupplier repair) {
        long start = System.nanoTime();
        closed = true;
        try {
            for (long step = 0; countInside(0) > 0; step++) {
                if (System.nanoTime() - start > patienceNanos) {
                    return false;
                }
                ThreadWait.step(step);
            }
            boolean repaired = repair.getAsBoolean();
            doubt = !repaired;
            return repaired;
        } finally {
            closed = false;
        }
    }
}
