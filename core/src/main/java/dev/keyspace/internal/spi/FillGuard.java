package dev.keyspace.internal.spi;

/**
 * What a miss gives its caller, to be handed back with the fill. Whoever takes a ticket closes it; one that is
 * forgotten, as when a method throws, is found by the garbage collector.
 */
public interface FillGuard extends AutoCloseable {
    /** In place of a {@link System#nanoTime}: only changes after the ticket is taken overtake it. */
    long NOW = Long.MAX_VALUE;

    Object key();

    /** The time since the miss, on the keyspace's clock. */
    long elapsedNanos();

    /** Whether the key has been written, removed or cleared since the miss. A closed ticket counts as overtaken. */
    boolean isOvertaken();

    /** Overtakes all tickets of the key, and returns whether this one was still good until then. */
    boolean overtake();

    @Override
    void close();
}
