package dev.keyspace.internal.table;

import org.jspecify.annotations.Nullable;

/** A key under a hash code that was worked out once, and so holds even if the key is changed. */
public record HashedKey(Object key, int hash) implements Comparable<HashedKey> {
    @Override
    public int hashCode() {
        return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof HashedKey that && hash == that.hash && key.equals(that.key);
    }

    /** Orders the keys whose collisions anyone can construct, so that a hash map can search them in a tree. */
    @Override
    public int compareTo(HashedKey other) {
        if (key instanceof String text && other.key instanceof String otherText) {
            return text.compareTo(otherText);
        }
        if (key instanceof Long number && other.key instanceof Long otherNumber) {
            return number.compareTo(otherNumber);
        }
        return Integer.compare(kind(), other.kind());
    }

    private int kind() {
        return key instanceof String ? 0 : key instanceof Long ? 1 : 2;
    }
}
