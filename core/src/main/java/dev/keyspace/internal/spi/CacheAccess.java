package dev.keyspace.internal.spi;

import dev.keyspace.Codec;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A cache's operations in terms of tickets and typed writes. {@link Internals#access} gives it. */
public interface CacheAccess {
    /** Answers a miss. */
    interface Loader {
        Write load(FillGuard ticket) throws Exception;
    }

    /** The value, or {@code absent} if there is none, counted as a hit or a miss. */
    @Nullable
    Object get(Object key, @Nullable Object absent);

    /** Like {@link #get}, but a miss is not counted. */
    @Nullable
    Object hit(Object key, @Nullable Object absent);

    /**
     * Call this after the miss, and before asking the source. If the source will answer as it was at an earlier
     * {@link System#nanoTime}, as a transaction may, pass that as {@code since}; or else {@link FillGuard#NOW}.
     */
    FillGuard ticket(Object key, long since);

    /** Warns early of entries that a snapshot with this codec would leave out. */
    void rehearse(Codec snapshotCodec);

    /** Starts to remember when keys change, which tickets from an earlier time need. */
    void trackChanges();

    /** The right to reload the key's entry, if that is due and nobody else has it. */
    @Nullable
    Refresh claimRefresh(Object key);

    /** Gives a value as it is now: in a serialized cache as a new copy each time, whatever happens to the original. */
    Supplier<@Nullable Object> freeze(@Nullable Object value);

    /** Where the adapter on top leaves itself, to be found from the native cache behind other libraries' wrappers. */
    AtomicReference<@Nullable Object> adapter();

    /** Overtakes the key's open tickets without changing its entry. */
    void overtake(Object key);

    /** Returns whether the value was stored. */
    boolean write(Write write);

    /** Overwrites and overtakes, unless the write's ticket has been overtaken; then it removes the key. */
    void replaceOrRemove(Write write);

    /** Returns the key's value if it has one; or else makes the write and returns {@code absent}. */
    @Nullable
    Object putIfAbsent(Write write, @Nullable Object absent);

    /** After a miss, joins or starts the key's flight. {@code first} is the first seat that the caller leads, if any. */
    Seat board(Object key, long since, @Nullable Seat first, Object absent);

    /** Whether an expired value of the key is being kept for stale-if-error. */
    boolean keepsStale(Object key);

    /** After a miss, the expired value that stands in until the key may be tried again; or else {@code absent}. */
    @Nullable
    Object staleUntilRetry(Object key, @Nullable Object absent);

    /** The expired value that stands in for a load that failed in this way; or else {@code absent}. */
    @Nullable
    Object staleFor(Object key, Throwable failure, @Nullable Object absent);

    /** Drops an expired value, after a load whose result is not stored. */
    void dropStale(Object key);

    /** Those of the key's entry, expired or not. */
    List<String> tagsOf(Object key);

    /** Whether one of these tags may have been evicted since their time. */
    boolean isOvertaken(WriteTags tags);

    /** Acts on the chosen caches of the whole keyspace, and returns how many entries it removed. */
    long evictTags(Collection<String> tags, Predicate<String> caches);

    /** After a miss, loads a key on the calling thread or waits for the load in flight. */
    @Nullable
    Object load(Object key, long since, Loader loader) throws ExecutionException;

    CompletableFuture<@Nullable Object> loadAsync(
            Object key, long since, Function<FillGuard, CompletableFuture<Write>> loader);
}
