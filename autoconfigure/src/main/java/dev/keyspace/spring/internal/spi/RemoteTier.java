package dev.keyspace.spring.internal.spi;

import dev.keyspace.internal.spi.EntryOptions;
import dev.keyspace.internal.spi.FillGuard;
import dev.keyspace.internal.spi.Write;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What stands behind one local cache. It is asked after a local miss, and carries out every change, the local part
 * included. For a {@code reactive} caller it never waits.
 */
public interface RemoteTier {
    Answer look(FillGuard guard, Purpose purpose, boolean reactive);

    /** For a caller that cannot ask. Its fill stays local. */
    Answer unasked(FillGuard guard);

    /** The future completes on a thread that may run the application's code. */
    CompletableFuture<Answer> lookAsync(FillGuard guard, Purpose purpose);

    /** Whether the calling thread may wait for the tier. */
    boolean mayWait();

    void put(Object key, @Nullable Object value, EntryOptions options, boolean reactive);

    /**
     * Begins a put that is made later. If the key is changed in between, here or on another node, it cannot be told
     * which value is the newer one, and the put evicts.
     */
    Consumer<@Nullable Object> preparePut(FillGuard guard, EntryOptions options, boolean reactive);

    /** Returns whether the key had a local value. */
    boolean evict(Object key, boolean reactive);

    /** Evicts keys together, and waits for the tier once. */
    void evictAll(Collection<Object> keys, boolean reactive);

    /** Returns whether there was any local value. */
    boolean clear(boolean reactive);

    /** What the caller will do if the tier has no value. */
    enum Purpose {
        /** Nothing. */
        PEEK,
        /** Load the value, and offer it. */
        FILL,
        /** Load a value that is to replace the tier's, unless another node has just done so or is doing it. */
        REFRESH,
        /** Like FILL, for one key of many, whose commands queue up behind each other. */
        BULK_FILL,
        /** Like FILL, but only if no other node is loading it. Otherwise the lookup waits for that one's value, for a bounded time. */
        SOLE_LOAD
    }

    /** The tier's answer to a local miss. */
    interface Answer {
        /** The local write of the value that the tier had, or null. */
        @Nullable
        Write found();

        /** Whether the value that was found has clearly more than this many milliseconds left in the tier. */
        default boolean outlives(long life) {
            return false;
        }

        /** Offers the tier the value that was loaded after this lookup. */
        Fill fill(@Nullable Object value, EntryOptions options);

        /** Says that no value will be offered. One that is offered all the same stays on this node. */
        default void abandon() {}
    }

    /** A loaded value on its way to both tiers. */
    interface Fill {
        Write localWrite();

        /** Waits for the tier if the caller may, and returns whether the value is known to be there. */
        default Verdict await(boolean reactive) {
            return Verdict.UNKNOWN;
        }
    }

    /** The tier declines a fill if the key has been filled or changed since the lookup. */
    enum Verdict {
        ACCEPTED,
        DECLINED,
        UNKNOWN
    }
}
