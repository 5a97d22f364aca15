package dev.keyspace;

/** Why an entry left its cache. */
public enum RemovalCause {
    /** Its deadline had passed, whichever operation came upon it. */
    EXPIRED,
    /** It made way for another entry or for a lower limit. */
    EVICTED,
    /** Its key was given a new value. */
    REPLACED,
    /** It was removed or cleared, or an overwrite of it was refused. */
    REMOVED
}
