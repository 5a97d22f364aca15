package dev.keyspace.internal.engine;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A value on its way into a cache, with what a plain value cannot say. Loaders' results travel in one; and the shared
 * tier passes one in place of a value, to give it a deadline and to store it only if no invalidation has overtaken it.
 */
public final class Fresh {
    /** The life that the cache's settings give. */
    public static final long CONFIGURED = Long.MIN_VALUE;

    /** Masked, see {@link Nulls}. */
    public final Object value;

    /** In milliseconds, where 0 is none. */
    public final long life;

    /** Tested under the key's lock. */
    public final BooleanSupplier valid;

    /** The bytes from which each caller of a load gets its own copy, once a serialized cache has made them. */
    public volatile byte @Nullable [] encoded;

    public Fresh(@Nullable Object value, long life, BooleanSupplier valid) {
        this.value = Nulls.mask(value);
        this.life = life;
        this.valid = valid;
    }

    public static Fresh of(@Nullable Object value) {
        return value instanceof Fresh fresh ? fresh : new Fresh(value, CONFIGURED, () -> true);
    }
}
