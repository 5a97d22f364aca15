package dev.keyspace.spring.internal.config;

/** A property as the user wrote it. {@code rank} is its source's place in the environment; the lowest wins. */
record RawProperty(String property, String value, String origin, int rank, boolean fromVariable) {}
