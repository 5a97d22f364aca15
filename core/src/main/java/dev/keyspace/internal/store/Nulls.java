package dev.keyspace.internal.store;

import org.jspecify.annotations.Nullable;

/** The marker that stands for a cached null inside a store, where null means "absent". */
public enum Nulls {
    NULL;

    public static Object mask(@Nullable Object value) {
        return value == null ? NULL : value;
    }

    public static @Nullable Object unmask(@Nullable Object value) {
        return value == NULL ? null : value;
    }
}
