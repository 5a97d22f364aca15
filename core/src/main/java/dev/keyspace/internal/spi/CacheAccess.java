package dev.keyspace.internal.spi;

import dev.keyspace.Codec;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The reads and writes of one cache, with guards and tags. {@link Internals#access} gives it. */
public interface CacheAccess {

    /** Returns the value, or {@code absent} if there is none, and counts a hit or a miss. */
    @Nullable
    Object get(Object key, @Nullable Object absent);

    /** Like {@link #get}, but a miss is not counted. */
    @Nullable
    Object hit(Object key, @Nullable Object absent);

    /** Returns the value, or null if there is none. It counts as neither a read nor a use. */
    Lookup.@Nullable Hit peek(Object key);

    /** While this is false, the cache is empty, stores nothing, and issues only guards that are overtaken. */
    boolean isEnabled();

    /** Starts to watch a key for changes. See {@link Caller#since} for {@code since}. */
    FillGuard guard(Object key, long since);

    /** Starts to remember when keys change, which a guard with an earlier {@code since} needs. */
    void trackChanges();

    /** Overtakes the key's open guards without changing its entry. */
    void overtake(Object key);

    /** Empties the cache, except that stale-if-error keeps its values as expired ones. */
    void expireAll();

    /** Makes a write, and returns whether the value was stored. */
    boolean write(Write write);

    /** Overwrites the key and overtakes its guards. If the write's own guard is overtaken, it removes the key instead. */
    void replaceOrRemove(Write write);

    /** Returns the key's value if it has one; or else makes the write and returns {@code absent}. */
    @Nullable
    Object putIfAbsent(Write write, @Nullable Object absent);

    /** Keeps a value as it is now. In a serialized cache the supplier gives a new copy each time. */
    Supplier<@Nullable Object> freeze(@Nullable Object value);

    /** Shortens a life in milliseconds at random, as far as the cache's ttl-jitter says. */
    long withJitter(long life);

    /** Returns the tags of the key's entry, expired or not. */
    List<String> tagsOf(Object key);

    /** Whether a value with these tags must not be kept or passed on: one may have been evicted since their time, or the cache is off. */
    boolean isOvertaken(WriteTags tags);

    /** Evicts tags in the chosen caches of the whole keyspace, and returns how many entries it removed. */
    long evictTags(Collection<String> tags, Predicate<String> caches);

    /** Starts to warn of entries that a snapshot with this codec would leave out. */
    void checkEncoding(Codec snapshotCodec);

    /** Holds the Spring cache on top of this one, so that it can be found behind other libraries' wrappers. */
    AtomicReference<@Nullable Object> adapter();
}
