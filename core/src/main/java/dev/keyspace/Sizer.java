package dev.keyspace;

/**
 * Gives the size of objects that the built-in sizer gets wrong or is slow on. It is offered each object that a key or
 * a value reaches, except strings, byte arrays and the common boxes, so it should decline quickly. It is
 * called when an entry is written, and later from a background thread.
 */
@FunctionalInterface
public interface Sizer {
    /** Leaves the object to the next sizer, and finally to the built-in one. */
    long UNKNOWN = -1;

    /** The bytes of the object and all that it holds, 0 if it is shared, or {@link #UNKNOWN}. */
    long sizeOf(Object object);
}
