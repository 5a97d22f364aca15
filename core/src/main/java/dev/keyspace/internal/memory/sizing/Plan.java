package dev.keyspace.internal.memory.sizing;

/** How to size the objects of one class. */
@FunctionalInterface
interface Plan {
    /** For what a cache entry does not keep alive. */
    Plan SHARED = (object, walk) -> 0;

    /** Returns the object's own bytes, and hands what it refers to to {@link Walk#visit}. */
    long measure(Object object, Walk walk);
}
