package dev.keyspace.internal.spi;

import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The loads that one run of a bulk method answers. They share its time, and are one party to a circular wait. */
public final class LoadGroup {

    private volatile int size = 1;
    private volatile @Nullable Scope scope;
    private volatile @Nullable Queue<Runnable> heldBack;

    /** Marks the calling thread as the one that runs the method of some loads. */
    public interface Scope {
        <T extends @Nullable Object> T run(Callable<T> method) throws Exception;
    }

    LoadGroup() {}

    public int size() {
        return size;
    }

    /** Returns the scope of the group, which the first load that others can join creates. */
    public Scope scope(Supplier<Scope> first) {
        Scope known = scope;
        if (known == null) {
            known = first.get();
            scope = known;
        }
        return known;
    }

    /** Runs the step that wakes the waiters of one load: at once, or after all loads of the group have ended. */
    public void wake(Runnable step) {
        Queue<Runnable> later = heldBack;
        if (later == null) {
            step.run();
        } else {
            later.add(step);
        }
    }

    /** Ends the loads first, and wakes their waiters then. A waiter's code may run here and ask for another of the keys. */
    void endAll(Runnable endLoads) {
        Queue<Runnable> later = new ConcurrentLinkedQueue<>();
        heldBack = later;
        try {
            endLoads.run();
        } finally {
            heldBack = null;
            later.forEach(Runnable::run);
        }
    }

    <T> T run(int loads, Callable<T> method) throws Exception {
        Scope known = scope;
        size = loads;
        return known == null ? method.call() : known.run(method);
    }
}
