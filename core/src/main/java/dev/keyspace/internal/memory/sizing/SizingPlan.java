package dev.keyspace.internal.memory.sizing;

/** How to size what the objects of one class hold where reflection cannot look, such as the elements of a collection. */
@FunctionalInterface
interface SizingPlan {
    /** Returns the bytes beyond the object's shallow size, and hands what it refers to to {@link GraphWalk#visit}. */
    long measure(Object object, GraphWalk walk);
}
