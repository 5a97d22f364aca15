package dev.keyspace.internal.engine;

/** How a write ended. */
public enum Outcome {
    STORED,
    /** The write's condition did not hold, and nothing changed. */
    UNMET,
    /** A value that the cache does not keep. */
    SKIPPED,
    CLOSED,
    TOO_LARGE,
    NO_ROOM,
    TOO_MANY_OBJECTS,
    UNSIZABLE;

    public boolean isRefusal() {
        return this != STORED && this != UNMET && this != SKIPPED && this != CLOSED;
    }
}
