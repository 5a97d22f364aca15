package dev.keyspace.internal.engine;

import dev.keyspace.internal.heap.CollectionWatch;
import dev.keyspace.internal.heap.HeapPressure;
import dev.keyspace.internal.log.Warnings;
import java.lang.System.Logger.Level;

/** Connects the JVM's collections to an engine's budget. */
public final class HeapGuard {
    private HeapGuard() {}

    /** Starts watching, and returns how to stop. {@code onExcess} is called when entries have to go. */
    public static Runnable start(Engine engine, double limitShare, Runnable onExcess) {
        try {
            HeapPressure pressure = CollectionWatch.pressure(limitShare);
            CollectionWatch watch = new CollectionWatch(reading -> {
                engine.heapCeiling(pressure.onCollection(reading, engine.budget.used(), engine.maxmemory()));
                if (engine.budget.isExceeded()) {
                    onExcess.run();
                }
            });
            return watch::close;
        } catch (LinkageError noManagementModule) {
            Warnings.LOG.log(Level.WARNING, "heap-limit is off, because this runtime lacks the module jdk.management");
            return () -> {};
        }
    }
}
