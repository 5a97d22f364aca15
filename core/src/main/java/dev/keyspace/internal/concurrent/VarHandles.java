package dev.keyspace.internal.concurrent;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Finds variable handles during class initialisation. */
public final class VarHandles {
    private VarHandles() {}

    public static VarHandle field(MethodHandles.Lookup owner, String name, Class<?> type) {
        return field(owner, owner.lookupClass(), name, type);
    }

    public static VarHandle field(MethodHandles.Lookup lookup, Class<?> owner, String name, Class<?> type) {
        try {
            return lookup.findVarHandle(owner, name, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(name, e);
        }
    }
}
