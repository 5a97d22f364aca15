package dev.keyspace.internal.spi;

import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The loads that one run of a bulk method answers. They share its time, and are one party to a circular wait. */
public final class LoadGroup {

    private volatile int size = 1;
    private volatile @Nullable Scope scope;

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

    <T> T run(int loads, Callable<T> method) throws Exception {
        Scope known = scope;
        size = loads;
        return known == null ? method.call() : known.run(method);
    }
}
