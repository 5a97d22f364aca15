package dev.keyspace.internal.spi;

/** A value that is never encoded. A serialized cache keeps it by reference, and a snapshot passes over it. */
public interface LocalValue {}
