package dev.keyspace.internal.engine;

import org.jspecify.annotations.Nullable;

/** The marker that stands for a cached null inside the engine, where null means "absent". */
public enum Nulls {
    NULL;

    public static Object mask(@Nullable Object value) {
        return value == null ? NULL : value;
    }

    public static @Nullable Object unmask(@Nullable Object value) {
        return value == NULL ? null : value;
    }
}
