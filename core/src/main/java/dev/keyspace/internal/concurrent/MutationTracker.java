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
 * Knows which threads are in the middle of a mutation, a change of tables and accounts, and whether one has thrown.
 *
 * <p>An Error can strike between any two steps, and a thread without stack cannot clean up. So that thread only sets a
 * flag. Another thread then holds new mutations back for a moment, and repairs the accounts.
 */
public final class MutationTracker {
    private static final VarHandle OWNER = VarHandles.field(MethodHandles.lookup(), Slot.class, "owner", long.class);

    /** Each row is a list that grows to the number of its threads that have been inside at once. */
    private final AtomicReferenceArray<@Nullable Slot> rows = new AtomicReferenceArray<>(
            Integer.highestOneBit(Runtime.getRuntime().availableProcessors() * 8 - 1));

    private volatile boolean repairing;
    private volatile boolean needsRepair;

    /** Padded, so that it shares a cache line with no other object's fields. */
    @SuppressWarnings("unused")
    private static final class Slot {
        long before1, before2, before3, before4, before5, before6;
        /** The id of the thread that is inside, or 0. */
        volatile long owner;

        long after1, after2, after3, after4, after5, after6;
        final @Nullable Slot next;
        /** Only the owner touches this. */
        @Nullable
        List<Runnable> afterwards;

        Slot(@Nullable Slot next) {
            this.next = next;
        }
    }

    /** Runs a mutation. It first waits for a repair that is under way. */
    public <T extends @Nullable Object> T run(Supplier<T> change) {
        return run(change, true);
    }

    /** Runs a mutation, or skips it if a repair is under way. */
    public void runUnlessRepairing(Runnable change) {
        Object unused = this.<@Nullable Object>run(
                () -> {
                    change.run();
                    return null;
                },
                false);
    }

    @SuppressWarnings("NullAway") // Only runUnlessRepairing can get the null, and it has no use for a result.
    private <T extends @Nullable Object> T run(Supplier<T> change, boolean wait) {
        Slot slot = enter();
        for (long step = 0; slot == null; step++) {
            if (!wait) {
                return null;
            }
            ThreadWait.step(step);
            slot = enter();
        }
        T result;
        List<Runnable> afterwards;
        try {
            result = change.get();
        } catch (Throwable failure) {
            needsRepair = true;
            throw failure;
        } finally {
            afterwards = slot.afterwards;
            if (afterwards != null) {
                slot.afterwards = null;
            }
            slot.owner = 0;
        }
        if (afterwards != null) {
            afterwards.forEach(Runnable::run);
        }
        return result;
    }

    /** Runs a step once the calling thread's change has ended, or now if it is making none. Users' code must not hold up a repair. */
    public void afterwards(Runnable step) {
        long id = Thread.currentThread().getId();
        Slot slot = rows.get((int) id & (rows.length() - 1));
        while (slot != null && slot.owner != id) {
            slot = slot.next;
        }
        if (slot == null) {
            step.run();
            return;
        }
        List<Runnable> steps = slot.afterwards == null ? new ArrayList<>() : slot.afterwards;
        steps.add(step);
        slot.afterwards = steps;
    }

    private @Nullable Slot enter() {
        long id = Thread.currentThread().getId();
        int row = (int) id & (rows.length() - 1);
        while (!repairing) {
            Slot first = rows.get(row);
            Slot slot = first;
            while (slot != null && !(slot.owner == 0 && OWNER.compareAndSet(slot, 0L, id))) {
                slot = slot.next;
            }
            if (slot == null) {
                rows.compareAndSet(row, first, new Slot(first));
            } else if (repairing) {
                slot.owner = 0;
            } else {
                return slot;
            }
        }
        return null;
    }

    /** Whether a change has failed since the last repair. */
    public boolean needsRepair() {
        return needsRepair;
    }

    /** Whether a thread other than the caller is in the middle of a change. */
    public boolean hasOtherMutations() {
        return countInside(Thread.currentThread().getId()) > 0;
    }

    /** The threads that are in the middle of a change, other than the one with this id. */
    private int countInside(long except) {
        int count = 0;
        for (int row = 0; row < rows.length(); row++) {
            for (Slot slot = rows.get(row); slot != null; slot = slot.next) {
                long owner = slot.owner;
                count += owner != 0 && owner != except ? 1 : 0;
            }
        }
        return count;
    }

    /**
     * Runs a repair while no mutation is under way, and returns whether it succeeded. It gives up if the running
     * mutations take longer than {@code patienceNanos} to end. One thread at a time may call this.
     */
    public boolean repair(long patienceNanos, BooleanSupplier repair) {
        long start = System.nanoTime();
        repairing = true;
        try {
            for (long step = 0; countInside(0) > 0; step++) {
                if (System.nanoTime() - start > patienceNanos) {
                    return false;
                }
                ThreadWait.step(step);
            }
            boolean repaired = repair.getAsBoolean();
            needsRepair = !repaired;
            return repaired;
        } finally {
            repairing = false;
        }
    }
}
