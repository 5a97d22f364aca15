package dev.keyspace.internal.spi;

/**
 * Watches a key from a miss to its fill, so that a value which was loaded before a change of the key is not stored
 * after it. Whoever takes a guard closes it. One that is forgotten is found by the garbage collector.
 */
public interface FillGuard extends AutoCloseable {

    /** In place of a {@link System#nanoTime}: only changes after the guard is taken overtake it. */
    long NOW = Long.MAX_VALUE;

    Object key();

    /** The time since the guard was taken, on the keyspace's clock. */
    long elapsedNanos();

    /** Whether the key has been written, removed or cleared meanwhile. A closed guard counts as overtaken. */
    boolean isOvertaken();

    /** Overtakes all guards of the key, and returns whether this one was still good until then. */
    boolean overtake();

    @Override
    void close();
}
