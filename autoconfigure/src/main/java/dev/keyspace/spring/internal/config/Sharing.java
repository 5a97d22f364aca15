package dev.keyspace.spring.internal.config;

import java.util.Locale;

/** What a cache shares with other instances through Redis. */
public enum Sharing {
    NONE,
    INVALIDATE,
    VALUES;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
