package dev.keyspace.internal.spi;

/** A pending load of a local cache, with what a remote tier and a transaction need of it. */
public interface GuardedLoad extends PendingLoad {

    FillGuard guard();

    /** Whether the load replaces an entry that is due for a refresh. */
    boolean isRefresh();

    /** The time since the lookup, or this key's share of it in a bulk load. */
    long costNanos();

    /** Like {@link #complete(Object)}, with a write that carries this load's guard. */
    void completeWith(Write write);

    /** Lets those who wait load for themselves. The load stays open, so it can still be completed. */
    void release();
}
