package dev.keyspace.internal.cache;

import dev.keyspace.internal.log.Warnings;
import java.lang.System.Logger.Level;

/**
 * Initialises the classes that operations would otherwise meet first at some later time. A class whose initialiser overflows
 * the caller's stack stays unusable for the life of the JVM.
 */
public final class Preload {
    /** The classes with a static initialiser, below {@code dev.keyspace}, that making a cache does not reach. */
    private static final String NAMES = """
            RemovalCause RefusalReason internal.spi.Internals internal.spi.Write$Condition internal.cache.Refusals$1 \
            internal.eviction.Cost internal.store.Nulls internal.store.SharedGroup internal.store.Outcome$Settled \
            internal.store.Placement internal.eviction.Turn internal.cache.RecentMisses internal.advisor.Events$Kind internal.table.TrackedEntry \
            internal.memory.sizing.Infrastructure internal.memory.sizing.Getters internal.memory.sizing.Plan \
            internal.memory.sizing.Leaves internal.memory.sizing.DeepSizer$Purpose""";

    private Preload() {}

    public static void classes() {
        for (String name : NAMES.split(" ", -1)) {
            try {
                Class.forName("dev.keyspace." + name);
            } catch (ClassNotFoundException relocatedOrNativeImage) {
                Warnings.LOG.log(Level.TRACE, "Did not preload " + name);
            }
        }
    }
}
