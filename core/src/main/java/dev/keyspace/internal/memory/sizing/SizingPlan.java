package dev.keyspace.internal.memory.sizing;

/** How to size the objects of one class. */
@FunctionalInterface
interface SizingPlan {
    /** For what a cache entry does not keep alive. */
    SizingPlan UNCHARGED = (object, walk) -> 0;

    /** Returns the object's own bytes, and hands what it refers to to {@link GraphWalk#visit}. */
    long measure(Object object, GraphWalk walk);
}
