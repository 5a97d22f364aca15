package dev.keyspace.internal.spi;

import org.jspecify.annotations.Nullable;

/**
 * The second step of every load. The caller runs its method, and then calls {@link #complete}, {@link #skip} or
 * {@link #fail}. A single load that nobody could join may still be completed after the last two, since a publisher
 * can be subscribed to again, and a decorator can make its put later.
 */
public non-sealed interface PendingLoad extends Lookup {

    /** Stores the method's result, unless the key has changed since the lookup, and gives it to those who wait. */
    void complete(@Nullable Object value);

    /** Ends a load whose result is not to be cached. The key's old value is now out of date, so it is removed. */
    void skip();

    /** Ends a load whose method has failed. Those who wait get the failure. */
    void fail(Throwable failure);

    /** Whether the key has an old value: one that is being refreshed, or an expired one that is kept for an outage. */
    boolean hasOldValue();

    /** After {@link #fail}, returns the old value that the caller gets in place of this failure, if there is one. */
    Lookup.@Nullable Hit fallback(Throwable failure);
}
