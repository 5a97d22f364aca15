package dev.keyspace.internal.spi;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A cache's operations in terms of tickets and typed writes. {@link Internals#access} gives it. */
public interface CacheAccess {
    /** Answers a miss. */
    interface Loader {
        Write load(Ticket ticket) throws Exception;
    }

    /** The value, or {@code absent} if there is none, counted as a hit or a miss. */
    @Nullable
    Object get(Object key, @Nullable Object absent);

    /** Call this after the miss, and before asking the source. */
    Ticket ticket(Object key);

    /** Overtakes the key's open tickets without changing its entry. */
    void overtake(Object key);

    /** Returns whether the value was stored. */
    boolean write(Write write);

    /** Returns the key's value if it has one; or else makes the write and returns {@code absent}. */
    @Nullable
    Object putIfAbsent(Write write, @Nullable Object absent);

    /** The value, loaded on the calling thread if it is absent. Callers of the same key share one load. */
    @Nullable
    Object getOrLoad(Object key, Loader loader) throws ExecutionException;

    CompletableFuture<@Nullable Object> getOrLoadAsync(Object key, Function<Ticket, CompletableFuture<Write>> loader);
}
